"""What the reader of each format gives back, and how it refuses a file."""

import contextlib
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.circuit import Circuit, Source
from qcrmut_engine.errors import Cancelled, ChoiceNeeded, InputError


@dataclass(frozen=True)
class Reading:
    """One Qiskit circuit of a file, with the source line of each of its instructions."""

    name: str
    circuit: QuantumCircuit
    lines: Sequence[int | None] | None = None
    fillings: Mapping[str, QuantumCircuit | Mapping[str, QuantumCircuit]] = field(
        default_factory=dict
    )
    notices: tuple[str, ...] = ()
    format: str = ""
    entry: str | int | None = None

    def to_circuit(self) -> Circuit:
        circuit = Circuit.from_qiskit(self.circuit, self.fillings, lines=self.lines)
        source = Source(Path(), format=self.format, entry=self.entry)  # `load` adds the rest
        return replace(circuit, name=self.name, notices=self.notices, source=source)


def refusal(path: Path, message: str, line: int | None = None) -> InputError:
    where = f", line {line}" if line else ""
    return InputError(f"{path.name}{where}: {message}")


def sentence(text: str) -> str:
    """Another library's message as one short line that ends in a full stop."""
    text = " ".join(text.split())
    text = text if len(text) <= 300 else text[:300] + "…"
    return text if text.endswith((".", "?", "!", "…")) else f"{text}."


@contextlib.contextmanager
def naming(path: Path, line: int | None = None) -> Iterator[None]:
    """Add the file to the refusals of code that knows only the circuit."""
    try:
        yield
    except InputError as error:
        raise refusal(path, str(error), line) from None


def choose(path: Path, choices: Sequence[str], chosen: str | None) -> str:
    """The name of the circuit to load, out of the one or more that the file holds."""
    listed = ", ".join(choices)
    if chosen is None and len(choices) > 1:
        raise ChoiceNeeded(
            f"{path.name} holds {len(choices)} circuits. Choose one of: {listed}.", tuple(choices)
        )
    if chosen is not None and chosen not in choices:
        raise refusal(path, f"There is no circuit named '{chosen}'. Choose one of: {listed}.")
    return choices[0] if chosen is None else chosen


def stop_if(cancel: threading.Event | None) -> None:
    if cancel is not None and cancel.is_set():
        raise Cancelled("Loading was cancelled.")
