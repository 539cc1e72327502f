"""A circuit as OpenQASM 2 or 3 that loads back to it.

Qiskit's exporters round angles, write a user's gate named `x` as the real one, and call gates that
qelib1.inc does not define, so the text is written here.
"""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from qiskit import QuantumCircuit
from qiskit.circuit import (
    Bit,
    BreakLoopOp,
    Clbit,
    ContinueLoopOp,
    ControlFlowOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Register,
    Reset,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.circuits.portable import portable_operation
from qcrmut_engine.errors import InputError
from qcrmut_engine.writing.literals import Identifiers
from qcrmut_engine.writing.qasm_gates import Code, Gates, Unwritable

_HEADERS = {
    2: ("OPENQASM 2.0;", 'include "qelib1.inc";'),
    3: ("OPENQASM 3.0;", 'include "stdgates.inc";'),
}
Scope = dict[Clbit, int]
"""The bits that a condition may name, with their numbers in the whole circuit."""


class QasmWriter:
    """Writes circuits on the registers of this one. What mutants share is worked out once."""

    def __init__(self, circuit: Circuit, version: int) -> None:
        registers, wires = circuit.full_registers, circuit.wires
        self._version = version
        self._names = Identifiers(version)
        self._gates = Gates(version, self._names)
        self._declarations: list[str] = []
        if version == 3 and wires.physical and not registers.qregs:
            self._qubits = list(circuit.qubit_labels)  # `$101`, which needs no declaration
        else:
            labels, _ = self._declare(registers.qubits, registers.qregs, "q")
            self._qubits = [labels[number] for number in wires.numbers]
        self._clbits, self._cregs = self._declare(registers.clbits, registers.cregs, "c")
        self._scope = {bit: at for at, bit in enumerate(registers.clbits)}
        self._phase = self._gates.phase(registers.global_phase)
        self._known: WeakKeyDictionary[Instruction, Code] = WeakKeyDictionary()
        self._loop_depth = 0

    def text(self, circuit: Circuit) -> str:
        try:
            code = Code.joined([self._phase, *map(self._cached_code, circuit.instructions)])
        except Unwritable as error:
            raise InputError(
                f"OpenQASM {self._version} cannot hold {error}. Use QPY or Python, which can."
            ) from None
        final = (self._measure(*pair) for pair in circuit.measurements)
        header = _HEADERS[self._version]
        return "\n".join([*header, *code.needs, *self._declarations, *code.lines, *final, ""])

    def _declare(
        self, bits: Sequence[Bit], registers: Sequence[Register], letter: str
    ) -> tuple[list[str], dict[tuple[int, ...], str]]:
        """Bits keep their order, so those that no register holds in a row get a new one."""
        runs: list[tuple[str | None, int]] = []
        at = 0
        while at < len(bits):
            fits = (r for r in registers if r.size and list(r) == list(bits[at : at + r.size]))
            if (register := next(fits, None)) is not None:
                runs.append((register.name, register.size))
            elif runs and runs[-1][0] is None:
                runs[-1] = None, runs[-1][1] + 1
            else:
                runs.append((None, 1))
            at += 1 if register is None else register.size
        labels: list[str] = []
        spans = {}
        for wanted, size in runs:
            name = self._names.new(wanted or letter)
            spans[tuple(range(len(labels), len(labels) + size))] = name
            labels += (f"{name}[{index}]" for index in range(size))
            if self._version == 2:
                self._declarations.append(f"{letter}reg {name}[{size}];")
            else:
                self._declarations.append(f"{'qubit' if letter == 'q' else 'bit'}[{size}] {name};")
        return labels, spans

    def _cached_code(self, item: Instruction) -> Code:
        if (code := self._known.get(item)) is None:
            parts = (self._statement(part, self._scope) for part in item.contents or [item])
            code = self._known[item] = Code.joined(parts)
        return code

    def _statement(self, item: Instruction, scope: Scope) -> Code:
        if not item.gate and not isinstance(item.operation, ControlFlowOp | Delay):
            item = replace(item, operation=portable_operation(item.operation))
        operation, qubits = item.operation, [self._qubits[at] for at in item.qubits]
        if isinstance(operation, Measure):
            return Code((self._measure(*item.qubits, *item.clbits),))
        if isinstance(operation, Reset) or item.kind == "barrier":
            return Code((f"{item.name} {', '.join(qubits)};",) if qubits else ())
        if isinstance(operation, BreakLoopOp | ContinueLoopOp):
            if not self._loop_depth:
                raise Unwritable("a break or continue in this loop")
            return Code((f"{item.name.removesuffix('_loop')};",))
        if isinstance(operation, ForLoopOp):
            return self._for(item)
        if isinstance(operation, IfElseOp | WhileLoopOp):
            return (self._qasm2_if if self._version == 2 else self._branch)(item, scope)
        if item.unitary:
            return self._gates.call(item, qubits)
        if isinstance(operation, ControlFlowOp) or operation.definition is None:
            raise Unwritable(f"'{item.name}' in a form that Qiskit loads again")
        return self._block(item, operation.definition)  # a gate cannot measure or reset

    def _measure(self, qubit: int, clbit: int) -> str:
        source, target = self._qubits[qubit], self._clbits[clbit]
        if self._version == 2:
            return f"measure {source} -> {target};"
        return f"{target} = measure {source};"

    def _block(self, item: Instruction, block: QuantumCircuit) -> Code:
        scope = dict(zip(block.clbits, item.clbits, strict=True))
        inside = (
            Instruction(
                inner.operation,
                tuple(item.qubits[at] for at in inner.qubits),
                tuple(item.clbits[at] for at in inner.clbits),
            )
            for inner in read_instructions(block)
        )
        return Code.joined(self._statement(inner, scope) for inner in inside)

    def _braced(self, head: str, item: Instruction, block: QuantumCircuit, *, loop: bool) -> Code:
        self._loop_depth += loop
        body = self._block(item, block)
        self._loop_depth -= loop
        return Code((f"{head} {{", *(f"  {line}" for line in body.lines), "}"), body.needs)

    def _for(self, item: Instruction) -> Code:
        values, counter, body = item.operation.params
        if self._version == 3 and len(values) and not body.parameters:
            head = f"for int _i{self._loop_depth} in [1:{len(values)}]"
            return self._braced(head, item, body, loop=True)
        # Written out turn by turn, where a `break` would belong to the loop around it.
        outer, self._loop_depth = self._loop_depth, 0
        turns = (
            body.assign_parameters({counter: value}) if counter in body.parameters else body
            for value in values
        )
        code = Code.joined(self._block(item, turn) for turn in turns)
        self._loop_depth = outer
        return code

    def _branch(self, item: Instruction, scope: Scope) -> Code:
        bits, value, single = _condition(item, scope)
        if single:
            test = ("" if value else "!") + self._clbits[bits[0]]
        else:
            test = f"{self._register(bits)} == {value}"
        loop = isinstance(item.operation, WhileLoopOp)
        heads = (f"{'while' if loop else 'if'} ({test})", "else")
        return Code.joined(
            self._braced(head, item, block, loop=loop)
            for head, block in zip(heads, item.operation.blocks, strict=False)
        )

    def _qasm2_if(self, item: Instruction, scope: Scope) -> Code:
        """Its `if` guards one statement, so each of the block's gets its own."""
        if isinstance(item.operation, WhileLoopOp) or len(item.operation.blocks) > 1:
            raise Unwritable("a while loop or an else")
        bits, value, _ = _condition(item, scope)
        register, body = self._register(bits), self._block(item, item.operation.blocks[0])
        lines = [line for line in body.lines if not line.startswith("barrier ")]
        if any(line.startswith("if ") for line in lines):
            raise Unwritable("a condition inside another")
        if any(f"-> {register}[" in line for line in lines[:-1]):
            raise Unwritable("a block that measures into its own condition")
        return Code(tuple(f"if ({register} == {value}) {line}" for line in lines), body.needs)

    def _register(self, bits: tuple[int, ...]) -> str:
        if bits not in self._cregs:
            raise Unwritable("a condition on part of a register")
        return self._cregs[bits]


def _condition(item: Instruction, scope: Scope) -> tuple[tuple[int, ...], int, bool]:
    """The bits, the value that they must have, and whether they are one bit and no register."""
    match item.operation.condition:
        case (target, value):
            pass
        case expr.Var(var=target):
            value = 1
        case expr.Unary(op=expr.Unary.Op.LOGIC_NOT, operand=expr.Var(var=target)):
            value = 0
        case expr.Binary(
            op=expr.Binary.Op.EQUAL, left=expr.Var(var=target), right=expr.Value(value=value)
        ):
            pass
        case _:
            target = None
    bits = list(target) if isinstance(target, Register) else [target]
    if not all(bit in scope for bit in bits):
        raise Unwritable("this classical expression in a form that Qiskit loads again")
    return tuple(scope[bit] for bit in bits), int(value), isinstance(target, Clbit)
