"""The examples that come with QCRMut. Their files are opened like a user's, never imported."""

from dataclasses import dataclass
from pathlib import Path

from qcrmut_engine.resources import resource

_EXAMPLES = (
    ("bell", "Bell pair", "Two entangled qubits: the smallest place to start."),
    ("ghz", "GHZ state", "Six qubits that read all zeros or all ones."),
    ("wstate", "W state", "Six qubits, exactly one of which reads 1."),
    ("qft", "Quantum Fourier transform", "Six qubits, with phases that measuring does not show."),
    ("phase_estimation", "Phase estimation", "Reads the phase 5/16 of a gate into four qubits."),
    ("grover", "Grover search", "Finds 101 among eight bit strings in two rounds."),
    ("bernstein_vazirani", "Bernstein–Vazirani", "Reads an oracle's secret in one query."),
    ("deutsch_jozsa", "Deutsch–Jozsa", "Tells a constant oracle from a balanced one."),
    ("simon", "Simon", "Samples bit strings orthogonal to an oracle's hidden period."),
)


@dataclass(frozen=True)
class Example:
    """A bundled circuit. Open it with `load(example.path)`."""

    name: str
    title: str
    summary: str
    path: Path


def examples() -> tuple[Example, ...]:
    """The bundled circuits, simplest first."""
    return tuple(
        Example(name, title, summary, resource("examples", f"{name}.py"))
        for name, title, summary in _EXAMPLES
    )


def example_project() -> Path:
    """The folder of a small project with weak tests."""
    return resource("example_project")
