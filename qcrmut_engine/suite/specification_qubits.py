"""The qubits that a specification's inputs and outputs may stand for, likeliest first."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

from qcrmut_engine.circuits.circuit import Circuit

Qubits = tuple[int, ...]
"""Wires' numbers, from the lowest bit on."""

_MOST_PAIRED_REGISTERS = 8


@dataclass(frozen=True)
class QubitChoice:
    """As `load_specification` takes them."""

    input_qubits: Qubits | None = None
    measure: Qubits | None = None


def natural_choices(
    circuit: Circuit, widths: Collection[int], first: Iterable[Qubits | None]
) -> list[Qubits]:
    """`first`, registers, pairs of them and runs of these widths, each also reversed.

    All but the runs come at any width, since a number need not fill its register. Those of
    every wire are then last, as they say least.
    """
    numbers, registers = circuit.wires.numbers, _registers(circuit)
    pairs = [low + high for low, high in permutations(registers[:_MOST_PAIRED_REGISTERS], 2)]
    wholes = [*filter(None, first), *registers, *pairs]
    exact = [qubits for qubits in wholes if len(qubits) in widths]
    roomy = [qubits for qubits in wholes if min(widths) < len(qubits) < len(numbers)]
    runs = [numbers[at : at + width] for width in widths for at in range(len(numbers) - width + 1)]
    groups = (exact, roomy, runs, wholes)
    ordered = (qubits[::step] for group in groups for step in (1, -1) for qubits in group)
    kept = set(numbers)
    # Registers may overlap, and `first` may name wires that the circuit lacks.
    return [each for each in dict.fromkeys(ordered) if len(kept.intersection(each)) == len(each)]


def other_choices(numbers: Qubits, width: int) -> Iterator[Qubits]:
    """Every choice, those that ascend or descend first. Some come twice."""
    for qubits in combinations(numbers, width):
        yield qubits
        yield qubits[::-1]
    yield from permutations(numbers, width)


def pairs_by_rank(rows: int, columns: int) -> Iterator[tuple[int, int]]:
    """Every pair of places in two lists, those that are early in both first."""
    for total in range(rows + columns - 1):
        for row in range(max(0, total - columns + 1), min(total + 1, rows)):
            yield row, total - row


def _registers(circuit: Circuit) -> list[Qubits]:
    """The kept wires of each quantum register, and those measured into each classical one."""
    declared, wires = circuit.full_registers, circuit.wires
    measured_into = {clbit: wires.numbers[qubit] for qubit, clbit in circuit.measurements}

    def places(register: Sequence[object]) -> list[int]:
        return [declared.find_bit(bit).index for bit in register]

    quantum = (tuple(n for n in places(each) if n in wires.index) for each in declared.qregs)
    classical = (
        tuple(measured_into[clbit] for clbit in places(each) if clbit in measured_into)
        for each in declared.cregs
    )
    return list(dict.fromkeys(filter(None, (*quantum, *classical))))
