"""The default executor: real shots on AerSimulator."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer.library import SaveProbabilities

from qcrmut_engine.analysis.expectation import FEWEST_SHOTS, ZERO
from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.shots import ShotExecutor
from qcrmut_engine.execution.simulator import simulate
from qcrmut_engine.framework.building import OUTCOME_BITS

_MOST_EXACT_QUBITS = 24
_MOST_EXACT_BITS = 16


class CountsWithProbabilities(dict[str, int]):
    """Counts, with the distribution that they were drawn from."""

    probabilities: Mapping[str, float]


def run_on_aer(
    circuit: QuantumCircuit, *, shots: int = FEWEST_SHOTS, seed: int = 1
) -> dict[str, int]:
    """Counts by bit string, with bit 0 rightmost and no spaces between registers."""
    if not circuit.num_clbits:
        raise InputError("The test circuit has no classical bits. Have the builder measure.")
    whole = Circuit.from_qiskit(circuit)
    places = (circuit.metadata or {}).get(OUTCOME_BITS, range(circuit.num_clbits))
    qubits = list(dict.fromkeys(qubit for qubit, _ in whole.measurements))
    if not qubits and not whole.dynamic:
        raise InputError("The test circuit measures nothing. Have the builder measure.")
    small = whole.num_qubits <= _MOST_EXACT_QUBITS and len(qubits) <= _MOST_EXACT_BITS
    exact = small and not whole.dynamic and not whole.overwritten
    lowered = whole.registers.copy_empty_like()
    append_instructions(lowered, ShotExecutor(Workload(whole)).program(None, None))
    if exact:
        lowered.append(SaveProbabilities(len(qubits)), qubits)
    for qubit, clbit in whole.measurements:
        lowered.measure(qubit, clbit)
    method = "statevector" if exact else "automatic"
    (data,) = simulate(method, [lowered], shots=shots, seed_simulator=seed)

    def outcome(clbits: int) -> str:
        return "".join(str(clbits >> place & 1) for place in reversed(places))

    counts: Counter[str] = Counter()
    for key, times in getattr(data, "counts", {"0x0": shots}).items():
        counts[outcome(int(key, 16))] += times
    if not exact:
        return dict(sorted(counts.items()))
    moves = [(qubits.index(qubit), clbit) for qubit, clbit in whole.measurements]
    probabilities: dict[str, float] = {}
    for state in np.flatnonzero(data.probabilities >= ZERO).tolist():
        key = outcome(sum((state >> at & 1) << clbit for at, clbit in moves))
        probabilities[key] = probabilities.get(key, 0) + float(data.probabilities[state])
    found = CountsWithProbabilities(sorted(counts.items()))
    found.probabilities = probabilities
    return found
