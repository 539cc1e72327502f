"""Running circuits on AerSimulator, with the options that make its results right."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qcrmut_engine.execution.executor import AMPLITUDE_BYTES

AER_SUMMARY = "AerSimulator, with real shots for dynamic or noisy circuits"
_LARGEST_BATCH = 256
_BATCH_BYTES = 64 << 20
_LARGEST_UNITARY = 1 << 16  # amplitudes


@cache
def simulator(method: str) -> AerSimulator:
    # Fusion corrupts some states from 15 qubits, and unitaries from 8. Truncation drops idle
    # qubits from what is saved.
    return AerSimulator(
        method=method, fusion_enable=False, enable_truncation=False, max_parallel_threads=1
    )


def simulate(method: str, circuits: Sequence[QuantumCircuit], **options: Any) -> list[Any]:
    """The data of each circuit's result. By number, as copies of a circuit share its name."""
    result = simulator(method).run(list(circuits), **{"shots": 1, **options}).result()
    if not result.success:  # Aer reports most failures without raising
        failed = next((item for item in result.results if not item.success), result)
        raise RuntimeError(f"Aer could not run the circuit: {failed.status}")
    return [item.data for item in result.results]


def largest_batch(width: int) -> int:
    """How many circuits to give Aer at once, so that their states or unitaries fit in memory."""
    amplitudes = max(2**width, min(4**width, _LARGEST_UNITARY))
    return max(1, min(_LARGEST_BATCH, _BATCH_BYTES // (amplitudes * AMPLITUDE_BYTES)))
