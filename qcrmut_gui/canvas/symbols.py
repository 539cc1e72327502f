"""Textbook notation: which marks stand for an instruction, and on which rows."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from qiskit.circuit import ControlledGate, Measure, Operation, Reset
from qiskit.circuit.library import SwapGate, XGate

from qcrmut_engine import Circuit, Instruction
from qcrmut_engine.frontend.wording import angles_text, count_gates, headings, plural
from qcrmut_gui.canvas.lettering import shorten

Shape = Literal["box", "plus", "swap", "meter", "barrier", "frame"]

_TITLES = {
    name: name.upper() for name in ("h", "x", "y", "z", "s", "t", "p", "r", "u", "dcx", "ecr")
}
_TITLES |= {name: name.capitalize() for name in ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")}
_TITLES |= {"u1": "U1", "u2": "U2", "u3": "U3", "id": "I", "iswap": "iSwap"}
_TITLES |= {"sdg": "S†", "tdg": "T†", "sx": "√X", "sxdg": "√X†"}


@dataclass(frozen=True)
class Symbol:
    """Rows are the qubits, then one for each classical register that the body uses."""

    shape: Shape
    targets: tuple[int, ...]
    title: str = ""
    caption: str = ""
    controls: tuple[tuple[int, bool], ...] = ()  # (row, whether it fires on 1)
    links: tuple[tuple[int, str], ...] = ()  # (classical row, what is written there)
    look: str = "immutable"  # an instruction's kind
    framed: bool = False  # a locked gate that still shows as itself
    labels: tuple[str, ...] = ()  # of a frame, one for each block

    @property
    def qubits(self) -> tuple[int, ...]:
        """The wires that it touches, its target first."""
        return (*self.targets, *(row for row, _ in self.controls))

    @property
    def span(self) -> range:
        rows = [*self.targets, *(row for row, _ in (*self.controls, *self.links))]
        return range(min(rows), max(rows) + 1)


class Notation:
    """Makes the symbols of one circuit."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._homes = [label.rpartition("[") for label in circuit.clbit_labels]
        self._headings = headings(circuit)
        used = {bit for item in circuit.body for bit in item.clbits}
        used.update(bit for heading in self._headings.values() for bit in heading.bits)
        registers = list(dict.fromkeys(self._homes[bit][0] for bit in sorted(used)))
        self._rows = {name: circuit.num_qubits + at for at, name in enumerate(registers)}
        self.labels = tuple(shorten(label, 17) for label in (*circuit.qubit_labels, *registers))

    def symbol(self, item: Instruction) -> Symbol:
        qubits = item.qubits or (0,)  # a global phase has no wire, but must still be seen
        if item.kind == "barrier":
            return Symbol("barrier", qubits, look="barrier")
        if item.kind == "placeholder":
            return self._placeholder(item, qubits)
        if isinstance(item.operation, Measure):
            return Symbol("meter", qubits, links=self._links(item.clbits))
        if item.blocks:
            return self._control_flow(item, qubits)
        if isinstance(item.operation, Reset):
            return Symbol("box", qubits, "|0⟩")
        return self._gate(item, qubits)

    def _placeholder(self, item: Instruction, qubits: tuple[int, ...]) -> Symbol:
        if len(item.contents) == 1:
            return replace(self.symbol(item.contents[0]), look="placeholder", framed=True)
        caption = (
            plural(count_gates(item.contents), "gate") if item.contents else _label(item.operation)
        )
        links = self._links(item.clbits)
        return Symbol("box", qubits, shorten(item.name, 21), caption, (), links, "placeholder")

    def _gate(self, item: Instruction, qubits: tuple[int, ...]) -> Symbol:
        operation = item.operation
        controls: tuple[tuple[int, bool], ...] = ()
        if isinstance(operation, ControlledGate):
            count, state = operation.num_ctrl_qubits, operation.ctrl_state
            targets = qubits[count:]
            # Ancillas, or a control that would lie under the box, leave only a plain box honest.
            if len(targets) == operation.base_gate.num_qubits > 0 and (
                _is(operation.base_gate, SwapGate)
                or not any(min(targets) < qubit < max(targets) for qubit in qubits[:count])
            ):
                controls = tuple((qubits[at], bool(state >> at & 1)) for at in range(count))
                operation, qubits = operation.base_gate, targets
        if _is(operation, SwapGate):
            return Symbol("swap", qubits, controls=controls, look=item.kind)
        if controls and _is(operation, XGate):
            return Symbol("plus", qubits, controls=controls, look=item.kind)
        # A user's own gate may be called x, and must not pass for one.
        standard = getattr(operation, "_standard_gate", None) is not None
        name = str(operation.name)
        title = _TITLES.get(name, name) if standard else _label(operation) or shorten(name, 21)
        caption = shorten(angles_text(item).replace("-", "−"), 51)
        return Symbol("box", qubits, title, caption, controls, self._links(item.clbits), item.kind)

    def _control_flow(self, item: Instruction, qubits: tuple[int, ...]) -> Symbol:
        heading = self._headings[item]
        labels = tuple(shorten(label, 41) for label in heading.labels)
        return Symbol("frame", qubits, links=self._links(heading.bits), labels=labels)

    def _links(self, clbits: Collection[int]) -> tuple[tuple[int, str], ...]:
        if not clbits:
            return ()
        indices: dict[int, list[str]] = {}
        for bit in sorted(set(clbits)):
            register, _, index = self._homes[bit]
            if register in self._rows:  # a mutant's spare bit has no wire
                indices.setdefault(self._rows[register], []).append(index.rstrip("]"))
        return tuple((row, _bits_text(indices[row])) for row in sorted(indices))


def _bits_text(indices: list[str]) -> str:
    if len(indices) > 2 and int(indices[-1]) - int(indices[0]) == len(indices) - 1:
        return f"{indices[0]}–{indices[-1]}"
    return shorten(",".join(indices), 11)


def _is(operation: Operation, gate: type) -> bool:
    return getattr(operation, "base_class", None) is gate


def _label(operation: Operation) -> str:
    return shorten(getattr(operation, "label", None) or "", 21)
