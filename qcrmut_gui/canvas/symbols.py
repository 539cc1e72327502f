"""Textbook notation: which marks stand for an instruction, and on which rows."""

from dataclasses import dataclass, replace
from typing import Literal

from qiskit.circuit import ControlFlowOp, ControlledGate, IfElseOp, Measure, Operation, Reset
from qiskit.circuit.library import SwapGate, XGate

from qcrmut_engine import Circuit, Instruction
from qcrmut_engine.frontend.wording import format_angle
from qcrmut_gui.canvas.conditions import read_condition
from qcrmut_gui.canvas.lettering import shorten

Shape = Literal["box", "plus", "swap", "meter", "barrier"]

_TITLES = {
    name: name.upper() for name in ("h", "x", "y", "z", "s", "t", "p", "r", "u", "dcx", "ecr")
}
_TITLES |= {name: name.capitalize() for name in ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")}
_TITLES |= {"u1": "U1", "u2": "U2", "u3": "U3", "id": "I", "iswap": "iSwap"}
_TITLES |= {"sdg": "S†", "tdg": "T†", "sx": "√X", "sxdg": "√X†"}
_BLOCKS = {"if_else": "if", "while_loop": "while", "for_loop": "for", "switch_case": "switch"}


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

    @property
    def span(self) -> range:
        rows = [*self.targets, *(row for row, _ in (*self.controls, *self.links))]
        return range(min(rows), max(rows) + 1)


class Notation:
    """Makes the symbols of one circuit."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._homes = [label.rpartition("[") for label in circuit.clbit_labels]
        used: set[int] = set()
        for item in circuit.body:
            used.update(item.clbits)
            for inner in (item, *item.contents):
                if isinstance(inner.operation, ControlFlowOp):
                    used |= read_condition(inner.operation, circuit)[1]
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
        if isinstance(item.operation, ControlFlowOp):
            return self._control_flow(item, qubits)
        if isinstance(item.operation, Reset):
            return Symbol("box", qubits, "|0⟩")
        return self._gate(item, qubits)

    def _placeholder(self, item: Instruction, qubits: tuple[int, ...]) -> Symbol:
        count = len(item.contents)
        if count == 1:
            return replace(self.symbol(item.contents[0]), look="placeholder", framed=True)
        caption = f"{count:,} gates" if count else _label(item.operation)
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
        caption = ", ".join(map(format_angle, item.angles)).replace("-", "−")
        return Symbol("box", qubits, title, caption, controls, self._links(item.clbits), item.kind)

    def _control_flow(self, item: Instruction, qubits: tuple[int, ...]) -> Symbol:
        condition, read = read_condition(item.operation, self._circuit)
        condition = shorten(condition, 31)
        blocks = item.operation.blocks
        links = self._links((*read, *item.clbits))
        if isinstance(item.operation, IfElseOp) and len(blocks) == len(blocks[0].data) == 1:
            only = blocks[0].data[0]
            inner = Instruction(
                only.operation, tuple(qubits[blocks[0].find_bit(bit).index] for bit in only.qubits)
            )
            if read and inner.kind == "mutable":
                rows = [row for row, _ in self._links(tuple(read))]
                links = tuple((row, condition if row == rows[-1] else "") for row in rows)
                return replace(self.symbol(inner), links=links, look="immutable")
        title = _BLOCKS.get(item.name, item.name)
        if isinstance(item.operation, IfElseOp) and len(blocks) == 2:
            title = "if / else"
        return Symbol("box", qubits, title, condition, links=links)

    def _links(self, clbits: tuple[int, ...]) -> tuple[tuple[int, str], ...]:
        indices: dict[int, list[str]] = {}
        for bit in sorted(set(clbits)):
            register, _, index = self._homes[bit]
            if register in self._rows:  # a mutant's spare bit has no wire
                indices.setdefault(self._rows[register], []).append(index.rstrip("]"))
        return tuple((row, shorten(",".join(indices[row]), 11)) for row in sorted(indices))


def _is(operation: Operation, gate: type) -> bool:
    return getattr(operation, "base_class", None) is gate


def _label(operation: Operation) -> str:
    return shorten(getattr(operation, "label", None) or "", 21)
