"""What the reader of each format gives back, and how it refuses a file."""

import contextlib
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit, Filling, Source
from qcrmut_engine.circuits.conditions import without_gate_conditions
from qcrmut_engine.circuits.expansion import expanded
from qcrmut_engine.circuits.instruction import read_instructions
from qcrmut_engine.circuits.portable import portable_circuit
from qcrmut_engine.errors import ChoiceNeeded, InputError, raise_if_cancelled
from qcrmut_engine.loading.parameters import bound, parameter_values

_LONGEST_SENTENCE = 300


@dataclass(frozen=True)
class Request:
    """Which circuit of a file is wanted, and how."""

    circuit: str | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    expand: bool = False


@dataclass(frozen=True)
class Reading:
    """One Qiskit circuit of a file, with the source line of each of its instructions."""

    name: str
    circuit: QuantumCircuit
    lines: Sequence[int | None] | None = None
    fillings: Mapping[str, Filling] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    format: str = ""
    entry: str | int | None = None
    arguments: tuple[str, ...] = ()  # of the function that returned it
    noise_model: Any = None
    plain: bool = True  # as in `Source`
    inner_lines: Sequence[int | None] = ()  # of what is inside blocks, depth first

    def to_circuit(self, path: Path, request: Request) -> Circuit:
        limits.check_circuit(self.circuit)
        parts = [self.circuit, *circuits_in(self.fillings).values()]
        values = parameter_values(parts, request.params, self.arguments, request.circuit)
        whole = bound(self.circuit, values)
        lines, inner_lines, notices = self.lines, self.inner_lines, self.notices
        if request.expand:
            whole, lines, inner_lines = expanded(whole, lines, inner_lines)
        elif self.format == "python":
            whole = portable_circuit(whole)  # a user's opaque class becomes a placeholder here
        fillings = {
            name: {target: bound(part, values) for target, part in filling.items()}
            if isinstance(filling, Mapping)
            else bound(filling, values)
            for name, filling in self.fillings.items()
        }
        if fillings and not _has_placeholder(whole):
            fillings = {}
            notices += (
                "The module's fillings are not used, since this circuit has no placeholder.",
            )
        circuit = Circuit.from_qiskit(
            whole, fillings, lines=lines, inner_lines=inner_lines, noise_model=self.noise_model
        )
        plain = self.plain and not request.params and not request.expand
        source = Source(
            path, request.circuit, self.format, self.entry, request.params, request.expand, plain
        )
        return replace(circuit, name=self.name, notices=(*notices, *circuit.notices), source=source)


def _has_placeholder(circuit: QuantumCircuit) -> bool:
    items = read_instructions(without_gate_conditions(circuit))
    return any(item.kind == "placeholder" for item in with_inner(items))


def circuits_in(fillings: Mapping[str, Any]) -> dict[str, QuantumCircuit]:
    """Every circuit of the fillings. One for several placeholders gives `name.placeholder`."""
    circuits = {}
    for name, filling in fillings.items():
        parts = filling if isinstance(filling, Mapping) else {name: filling}
        for target, circuit in parts.items():
            circuits[name if len(parts) == 1 else f"{name}.{target}"] = circuit
    return circuits


def refusal(path: Path, message: str, line: int | None = None) -> InputError:
    where = f", line {line}" if line else ""
    return InputError(f"{path.name}{where}: {message}")


def sentence(text: str) -> str:
    """Another library's message as one short line that ends in a full stop."""
    text = " ".join(text.split())
    text = text if len(text) <= _LONGEST_SENTENCE else text[:_LONGEST_SENTENCE] + "…"
    return text if text.endswith((".", "?", "!", "…")) else f"{text}."


@contextlib.contextmanager
def naming(path: Path, line: int | None = None) -> Iterator[None]:
    """Add the file to the refusals of code that knows only the circuit."""
    try:
        yield
    except InputError as error:
        error.args = refusal(path, str(error), line).args  # its type may be a question to the user
        raise error from None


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
    raise_if_cancelled(cancel, "Loading was cancelled.")
