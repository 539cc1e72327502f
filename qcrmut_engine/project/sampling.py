"""Which of a project's patches a budget is spent on."""

from collections import Counter
from collections.abc import Sequence

from qcrmut_engine.project.patch import Patch
from qcrmut_engine.project.settings import ProjectSettings
from qcrmut_engine.seeds import generator

_LEAST_DEFAULT_BUDGET = 256

Line = tuple[str, int]
Cell = tuple[Line, str]
"""The patches of one operator on one line."""


def draw_patches(patches: Sequence[Patch], settings: ProjectSettings) -> list[Patch]:
    """One for each line, then one for each other cell, then any. They keep their order."""
    cells: dict[Cell, list[int]] = {}
    for index, patch in enumerate(patches):
        cells.setdefault(_cell(patch), []).append(index)
    budget = settings.mutants or max(len(cells), _LEAST_DEFAULT_BUDGET)
    if settings.exhaustive or budget >= len(patches):
        return list(patches)

    random = generator(settings.seed, "patches")
    members = list(cells.values())
    of_lines: dict[Line, int] = {}
    of_cells = []
    for cell in random.permutation(len(members)).tolist():
        index = members[cell][random.integers(len(members[cell]))]
        if of_lines.setdefault(_line(patches[index]), index) != index:
            of_cells.append(index)
    ranked = [
        *random.permutation(list(of_lines.values())).tolist(),
        *of_cells,
        *random.permutation(len(patches)).tolist(),
    ]
    return [patches[index] for index in sorted(list(dict.fromkeys(ranked))[:budget])]


def weights(patches: Sequence[Patch], drawn: Sequence[Patch]) -> list[float]:
    """How many patches each drawn one stands for. Together they stand for all.

    The drawn patches of a cell share it. A cell with none goes to the rest of its line, and a
    line with none to all the others, in proportion.
    """
    in_cell, in_line = Counter(map(_cell, patches)), Counter(map(_line, patches))
    drawn_in_cell = Counter(map(_cell, drawn))
    reached_in_line: Counter[Line] = Counter()
    for cell in drawn_in_cell:
        reached_in_line[cell[0]] += in_cell[cell]
    reached = sum(in_line[line] for line in reached_in_line)
    shares = []
    for cell in map(_cell, drawn):
        share_of_cell = in_cell[cell] / drawn_in_cell[cell]
        share_of_line = share_of_cell * in_line[cell[0]] / reached_in_line[cell[0]]
        shares.append(share_of_line * len(patches) / reached)
    return shares


def _line(patch: Patch) -> Line:
    return patch.file, patch.line


def _cell(patch: Patch) -> Cell:
    return _line(patch), patch.operator
