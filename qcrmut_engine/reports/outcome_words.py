"""What a test's expected outcomes are, where they may be only some, or one group of bits."""

from collections.abc import Iterable, Sequence

from qcrmut_engine.campaign.results import ANY_BIT, Baseline
from qcrmut_engine.circuits.notation import plural


def describe_group(outcomes: Iterable[str], measured: Sequence[int]) -> str | None:
    """`qubits 4 to 6` for patterns such as `··101····`, and None for whole outcomes."""
    pattern = next(iter(outcomes), "")
    if ANY_BIT not in pattern:
        return None
    qubits = [qubit for qubit, bit in zip(measured, pattern[::-1], strict=True) if bit != ANY_BIT]
    if qubits == list(range(qubits[0], qubits[-1] + 1)):
        return f"qubits {qubits[0]} to {qubits[-1]}"
    return f"qubits {', '.join(map(str, reversed(qubits)))}"  # as their bits are written


def count_outcomes(baseline: Baseline) -> str:
    return f"{baseline.outcomes:,}" if baseline.listed else f"more than {baseline.outcomes - 1:,}"


def describe_expected(baseline: Baseline, measured: Sequence[int]) -> str:
    """How many outcomes there are, and which of them `expected` holds."""
    if not baseline.listed:
        group = describe_group(baseline.expected, measured)
        return f"{group} of {count_outcomes(baseline)} outcomes"
    shown = len(baseline.expected)
    part = f", the likeliest {shown} shown" if baseline.outcomes > shown else ""
    return plural(baseline.outcomes, "outcome") + part
