"""How many branches a run may come to have, known before anything runs."""

from collections.abc import Iterable
from functools import lru_cache

from qiskit.circuit import ForLoopOp, Measure, Reset, WhileLoopOp

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction

_ENDLESS = 1000


@lru_cache(maxsize=8)
def most_splits(circuit: Circuit) -> int:
    """The most times that a measurement or a reset can split a branch in two."""
    leading = set(circuit.leading_resets)
    body = [item for position, item in enumerate(circuit.body) if position not in leading]
    return max(
        _splits(part for item in body for part in circuit.filled(item, filling))
        for filling in (None, *circuit.fillings)
    )


def _splits(instructions: Iterable[Instruction]) -> int:
    count, collapsed = 0, set[int]()  # the qubits that are known to be 0 or 1 in each branch
    for item in instructions:
        operation = item.operation
        if isinstance(operation, Measure | Reset):
            count += item.qubits[0] not in collapsed
            collapsed.update(item.qubits)
            continue
        collapsed.difference_update(item.qubits)
        if item.blocks:
            turns = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
            turns = _ENDLESS if isinstance(operation, WhileLoopOp) else turns
            count += turns * max(map(_splits, item.blocks))
        elif not item.unitary and getattr(operation, "definition", None) is not None:
            count += _splits(item.parts(operation.definition))
    return count
