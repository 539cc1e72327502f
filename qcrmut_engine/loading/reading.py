"""What the reader of each format gives back, and how it refuses a file."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import ChoiceNeeded, InputError, raise_if_cancelled
from qcrmut_engine.loading.parameters import bound, parameter_values

_LONGEST_SENTENCE = 300
_MOST_LISTED = 30


@dataclass(frozen=True)
class Request:
    """Which circuit of a file is wanted, and how."""

    circuit: str | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    expand: bool = False
    python: str | None = None
    ask: bool = False  # raise `ChoiceNeeded` even where one could be taken


@dataclass(frozen=True)
class Reading:
    """One Qiskit circuit of a file, with the source line of each of its instructions."""

    name: str
    circuit: QuantumCircuit
    lines: Sequence[int | None] | None = None
    fillings: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    format: str = ""
    entry: str | int | None = None
    arguments: tuple[str, ...] = ()  # of the function that returned it
    noise_model: str | None = None  # as `write_noise_model` gives it
    plain: bool = True  # as in `Source`
    inner_lines: Sequence[int | None] = ()  # of what is inside blocks, depth first
    others: tuple[str, ...] = ()  # as in `Source`
    files: Mapping[str, str] = field(default_factory=dict)  # but for its own, as in `Source`

    def with_values(self, request: Request) -> Reading:
        """With the request's values in the circuit and its fillings."""
        limits.check_circuit(self.circuit)
        parts = [self.circuit, *circuits_in(self.fillings).values()]
        values = parameter_values(parts, request.params, self.arguments, request.circuit)
        return replace(
            self,
            circuit=bound(self.circuit, values),
            fillings=map_fillings(self.fillings, lambda part: bound(part, values)),
            arguments=tuple(request.params),
        )


def map_fillings(fillings: Mapping[str, Any], change: Callable[[Any], Any]) -> dict[str, Any]:
    return {
        name: {target: change(part) for target, part in filling.items()}
        if isinstance(filling, Mapping)
        else change(filling)
        for name, filling in fillings.items()
    }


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


def choose(path: Path, circuits: Mapping[str, QuantumCircuit], request: Request) -> str:
    """The name of the circuit to load, out of the one or more that the file holds."""
    if request.circuit in circuits:
        return str(request.circuit)
    if request.circuit is None and len(circuits) == 1 and not request.ask:
        return next(iter(circuits))
    sizes = {name: size_of(circuit) for name, circuit in circuits.items()}
    raise which_circuit(path, sizes, request.circuit)


def which_circuit(path: Path, details: Mapping[str, str], chosen: str | None) -> InputError:
    """The question to the user, or the refusal of a name that is none of these."""
    if chosen is not None:
        listed = listing(details)
        return refusal(path, f"There is no circuit named '{chosen}'. Choose one of: {listed}.")
    return ChoiceNeeded(
        f"{path.name} holds {plural(len(details), 'circuit')}. Choose one of: {listing(details)}.",
        tuple(details),
        tuple(details.values()),
    )


def listing(details: Mapping[str, str], most: int = _MOST_LISTED) -> str:
    listed = "; ".join(f"{name} ({detail})" for name, detail in list(details.items())[:most])
    return listed + (f"; and {len(details) - most:,} more" if len(details) > most else "")


def size_of(circuit: QuantumCircuit) -> str:
    return f"{plural(circuit.num_qubits, 'qubit')}, {plural(gate_count(circuit), 'gate')}"


def gate_count(circuit: QuantumCircuit) -> int:
    return sum(n for name, n in circuit.count_ops().items() if name not in ("measure", "barrier"))


def stop_if(cancel: threading.Event | None) -> None:
    raise_if_cancelled(cancel, "Loading was cancelled.")
