"""What a place in the kill matrix's chart stands for, in words."""

import numpy as np

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.improving.matrix import KillMatrix
from qcrmut_engine.reports.plots import matrix_chart, matrix_order


class MatrixDetails:
    """Making one counts the whole matrix, so that each question is quick."""

    def __init__(self, matrix: KillMatrix) -> None:
        self.matrix, self.chart, self._order = matrix, matrix_chart(matrix), matrix_order(matrix)
        kills = matrix.kills
        self._killers, self._kills = kills.sum(axis=1), kills.sum(axis=0)
        only_killers = kills[self._killers == 1].argmax(axis=1)
        self._only_kills = np.bincount(only_killers, minlength=kills.shape[1])

    def at(self, x: float, y: float, width: float, height: float) -> tuple[str, str]:
        """About the test and about the mutant at this pixel of the bare chart. Either may be ""."""
        if (place := self.chart.place_at(x, y, width, height)) is None:
            return "", ""
        test, column = place
        about_test = (
            f"Test {self.chart.names[test]} · kills {plural(int(self._kills[test]), 'mutant')}, "
            f"{self._only_kills[test]:,} that no other test does"
        )
        if column < 0:
            return about_test, ""
        row = int(self._order[column])
        mutant = self.matrix.campaign.mutant(row)
        verb = "Kills" if self.matrix.kills[row, test] else "Misses"
        killers = f"killed by {self._killers[row]:,} of {plural(len(self._kills), 'test')}"
        return about_test, f"{verb}: {mutant.description} [{mutant.id}] · {killers}"
