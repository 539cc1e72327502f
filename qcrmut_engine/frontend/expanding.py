"""Whether a front end should open a circuit expanded."""

import json
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from qiskit.circuit import ControlFlowOp, ControlledGate, Gate, Instruction, Operation
from qiskit.circuit.library import Initialize, UnitaryGate

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.expansion import expanded_as_loaded
from qcrmut_engine.circuits.gates import mutable_type
from qcrmut_engine.circuits.instruction import can_open
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.circuits.portable import portable_operation
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import load
from qcrmut_engine.loading.files import immutable_gates_notice

_MOST_INSTRUCTIONS = 10_000  # more are slow to draw and to run, so the user must ask for them


@dataclass(frozen=True)
class Expanded:
    circuit: Circuit
    notice: str


def expanded_if_it_helps(
    written: Circuit, cancel: threading.Event | None = None
) -> Expanded | None:
    """A freshly loaded circuit as `load` would expand it, if under half of its gates are mutable.

    A gate that is built from others counts as those: an oracle is most of a search, though it is
    one box. One that Qiskit would have to synthesise, such as `mcx` or a matrix, counts once.
    """
    closed = [item.operation for item in with_inner(written.loaded) if can_open(item.operation)]
    if not closed or any(_has_own_noise(operation, written) for operation in closed):
        return None
    try:
        hidden = [gate for each in closed for gate in _gates_in(portable_operation(each))]
        if len(hidden) <= len(written.mutable):
            return None
        if len(hidden) + sum(map(_gates_to_synthesise, hidden)) > _MOST_INSTRUCTIONS:
            return None
        circuit = _expanded(written, cancel)
    except InputError:  # it is past a limit, which the circuit as written is not
        return None
    if len(circuit.mutable) <= len(written.mutable):
        return None
    return Expanded(
        circuit,
        "Under half of this circuit could be mutated as it is written, so its custom, library and "
        f"legacy gates were expanded. That makes {plural(len(circuit.mutable), 'gate')} mutable, "
        f"in place of {len(written.mutable):,}.",
    )


def _expanded(written: Circuit, cancel: threading.Event | None) -> Circuit:
    if circuit := expanded_as_loaded(written, _MOST_INSTRUCTIONS):
        outdated = immutable_gates_notice(written)
        notices = [notice for notice in written.notices if notice not in outdated]
        return replace(circuit, notices=(*notices, *immutable_gates_notice(circuit)))
    source = written.source
    assert source is not None
    return load(
        source.path,
        circuit=source.circuit,
        params=source.params,
        expand=True,
        cancel=cancel,
        python=source.python,
    )


def _gates_in(operation: Operation) -> Iterator[Operation]:
    """Of a portable operation, the gates that someone wrote."""
    if isinstance(operation, ControlledGate) and type(operation.base_gate) is Gate:
        operation = operation.base_gate
    if isinstance(operation, ControlFlowOp):
        parts = operation.blocks
    elif type(operation) in (Gate, Instruction) and can_open(operation):
        parts = [operation.definition]
    else:
        if mutable_type(operation) or can_open(operation):
            yield operation
        return
    for part in parts:
        for item in part.data:
            yield from _gates_in(item.operation)


def _gates_to_synthesise(operation: Operation) -> int:
    """Roughly, for those whose synthesis is exponential and cannot be interrupted."""
    if isinstance(operation, UnitaryGate):
        return int(4**operation.num_qubits)
    return int(2**operation.num_qubits) if isinstance(operation, Initialize) else 0


def _has_own_noise(operation: Operation, circuit: Circuit) -> bool:
    """Noise attaches by a gate's label, which the gates inside it do not have."""
    label = getattr(operation, "label", None)
    return bool(label and circuit.noise_model and json.dumps(label) in circuit.noise_model)
