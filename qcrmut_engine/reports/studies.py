"""A study as tables, files and charts."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.reports.charts import Bars, Chart, Ink, legend_above
from qcrmut_engine.reports.csv_files import write_table
from qcrmut_engine.studies.comparisons import Comparison
from qcrmut_engine.studies.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COMPARED = ("RMSE", "Wilcoxon p", "Cliff's δ", "Effect")
_SAMPLE_COLUMNS = ("circuit", "configuration", "seed", "mutants")
_SCORE_COLUMNS = ("score", "estimate", "low", "high", "exhaustive_score")


@dataclass(frozen=True)
class StudyTable:
    """Text for people to read. `note` says what the table shows, and why a figure is missing."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str


def study_tables(study: Study) -> dict[str, StudyTable]:
    """By title."""
    circuits = []
    for circuit in study.circuits:
        own = circuit.configurations[study.sampler]
        figures = (circuit.exhaustive_score, own.rmse, own.coverage, own.width, own.binomial_width)
        sizes = (f"{circuit.space:,}", f"{own.mutants:,}")
        circuits.append([circuit.name, *sizes, *(f"{figure:.2f}" for figure in figures)])
    pairs = {f"{one:g} and {other:g}": found for (one, other), found in study.seed_pairs.items()}
    return {
        "Circuits": StudyTable(
            ("Circuit", "Space", "Budget", "Score", "RMSE", "Held (%)", "Width", "Binomial"),
            circuits,
            "Score: of every mutant. "
            f"RMSE: the error of a sample's estimate ({study.sampler} sampler). "
            "Held: how often its 95% interval held the score. "
            "Width: of that interval, beside a binomial one's.",
        ),
        "Configurations": _comparisons(
            "Configuration",
            study.configurations,
            "Each way of sampling against the exhaustive scores under 100: "
            "the mean RMSE, and tests on the first seed. "
            "spread is judged by its estimate, the others by their score.",
        ),
        "Seed pairs": _comparisons(
            "Seeds",
            pairs,
            "The first 20 seeds against each other."
            if pairs
            else "One seed has no other to be compared with.",
        ),
    }


def write_study_csv(study: Study, path: PathLike) -> None:
    """A line for each circuit, configuration and seed."""
    lines = []
    for circuit in study.circuits:
        for name, samples in circuit.configurations.items():
            for seed, score, at in zip(study.seeds, samples.scores, samples.estimates, strict=True):
                scores = (score, at.value, at.low, at.high, circuit.exhaustive_score)
                lines.append((circuit.name, name, seed, samples.mutants, *scores))
    write_table(path, (*_SAMPLE_COLUMNS, *_SCORE_COLUMNS), lines)


def write_study_json(study: Study, path: PathLike) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(study.to_dict(), indent=2, allow_nan=False), encoding="utf-8")


def study_chart(study: Study, circuit: int | None = None) -> Chart:
    """The seeds of the circuit with this number, or with None the error of each configuration."""
    if circuit is None:
        errors = {name: found.rmse for name, found in study.configurations.items()}
        labels = [name.replace("-no-", ",\nno ") for name in errors]
        return Bars(
            "Error by configuration",
            "Configuration",
            "Mean RMSE (points)",
            labels,
            {"RMSE": [error or 0 for error in errors.values()]},
            [_cell(error, 2) for error in errors.values()],
        )
    one = study.circuits[circuit]
    budget = one.configurations[study.sampler].mutants
    x_label = f"Mutants of {one.name} run"  # the window draws no title
    return _SeedCurves(
        one.name, x_label, "Estimated score (%)", one.curves, one.exhaustive_score, budget
    )


@dataclass(frozen=True)
class _SeedCurves(Chart):
    curves: Sequence[Sequence[tuple[int, float]]]
    exhaustive: float
    budget: int

    def _plot(self, axes: "Axes", ink: Ink, width: int) -> None:
        faint = max(0.12, min(0.8, 6 / len(self.curves)))
        for number, curve in enumerate(self.curves):
            x, y = zip(*curve, strict=True)
            label = "A seed" if number == 0 else None
            axes.plot(x, y, color=ink.first, alpha=faint, lw=1, marker=".", ms=3, label=label)
        axes.axhline(self.exhaustive, color=ink.second, lw=1.8, ls="--", label="Exhaustive")
        axes.axvline(self.budget, color=ink.text, lw=1, ls=":", label="Budget")
        axes.set_xlim(left=0)
        legend_above(axes)


def _cell(value: float | None, digits: int) -> str:
    return "–" if value is None else f"{value:.{digits}f}"


def _comparisons(title: str, found: dict[str, Comparison], about: str) -> StudyTable:
    rows = [
        [name, _cell(c.rmse, 2), _cell(c.wilcoxon_p, 3), _cell(c.cliffs_delta, 3), c.effect or "–"]
        for name, c in found.items()
    ]
    notes = dict.fromkeys(comparison.note for comparison in found.values() if comparison.note)
    return StudyTable((title, *_COMPARED), rows, " ".join((about, *notes)))
