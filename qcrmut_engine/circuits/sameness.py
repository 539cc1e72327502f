"""Whether a file that was read again holds the circuit that it held before."""

from collections.abc import Sequence

from qcrmut_engine.circuits.circuit import Circuit, Fillings
from qcrmut_engine.circuits.headings import headings
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.likeness import same_gates, same_operation


def is_same_as_loaded(one: Circuit, other: Circuit) -> bool:
    """In all that a verdict can depend on. Source lines, notices and locks do not count."""
    if _outline(one) != _outline(other):
        return False
    conditions = [list(headings(each.with_locks(())).values()) for each in (one, other)]
    return (
        conditions[0] == conditions[1]
        and _same_instructions(one.loaded, other.loaded)
        and _same_fillings(one.own_fillings, other.own_fillings)
    )


def _outline(circuit: Circuit) -> tuple[object, ...]:
    registers = circuit.registers
    return (
        len(circuit.loaded),
        circuit.wires.numbers,
        [register.size for register in (*registers.qregs, *registers.cregs)],
        (registers.num_qubits, registers.num_clbits),
        circuit.measurements,
        circuit.noise_model,
    )


def _same_instructions(one: Sequence[Instruction], other: Sequence[Instruction]) -> bool:
    return len(one) == len(other) and all(map(_same_instruction, one, other))


def _same_instruction(one: Instruction, other: Instruction) -> bool:
    if (one.qubits, one.clbits, len(one.blocks)) != (other.qubits, other.clbits, len(other.blocks)):
        return False
    if one.blocks:
        return _same_control(one, other) and all(map(_same_instructions, one.blocks, other.blocks))
    return same_operation(one.operation, other.operation)


def _same_control(one: Instruction, other: Instruction) -> bool:
    """A heading shortens a long list of values."""
    if one.name != other.name:
        return False
    if one.name == "for_loop":
        return list(one.operation.params[0]) == list(other.operation.params[0])
    if one.name == "switch_case":
        cases = [
            [values for values, _ in each.operation.cases_specifier()] for each in (one, other)
        ]
        return cases[0] == cases[1]
    return True


def _same_fillings(one: Fillings, other: Fillings) -> bool:
    parts = [[(name, target) for name in each for target in each[name]] for each in (one, other)]
    return parts[0] == parts[1] and all(
        same_gates(one[name][target], other[name][target]) for name, target in parts[0]
    )
