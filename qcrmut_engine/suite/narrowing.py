"""What was written for all of a circuit's wires, on those that it keeps."""

from collections import Counter
from collections.abc import Mapping, Sequence

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.readout import readout


def kept_outcome_bits(circuit: Circuit, measured: tuple[int, ...] | None) -> list[bool]:
    """For each bit from the right of an outcome at the full width, whether it is kept."""
    wires = circuit.wires
    if measured is not None:
        return [number in wires.index for number in measured]
    bits = len(readout(circuit, None))
    if not circuit.measures_nothing:
        return [True] * bits
    recorded = [True] * (bits - circuit.num_qubits)
    return recorded + [number in wires.index for number in range(wires.total)]


def marginal(expected: Mapping[str, float], kept: Sequence[bool]) -> tuple[dict[str, float], int]:
    """The distribution of the kept bits, and the most values that were added up for an outcome."""
    sums: dict[str, float] = {}
    terms = Counter[str]()
    for outcome, probability in expected.items():
        short = "".join(bit for bit, keep in zip(outcome, reversed(kept), strict=True) if keep)
        sums[short] = sums.get(short, 0) + probability
        terms[short] += 1
    return sums, max(terms.values())
