"""The default input generator."""

from collections.abc import Sequence
from typing import TypeVar

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.seeds import Seed, generator
from qcrmut_engine.suite.inputs import build_suite
from qcrmut_engine.suite.test import Test

T = TypeVar("T")


def basis_inputs(
    algorithm: Circuit,
    *,
    seed: Seed = 1,
    inputs: int | None = None,
    input_qubits: tuple[int, ...] | None = None,
    measure: tuple[int, ...] | None = None,
) -> Sequence[Test]:
    """A campaign's default suite, or that many random basis states, or that many fillings."""
    states = None if inputs is None or algorithm.fillings else f"random:{inputs}"
    suite = build_suite(algorithm, seed, states, input_qubits, measure)
    return some_of(suite, inputs, seed, "fillings")


def some_of(items: Sequence[T], count: int | None, *seed: Seed | str) -> Sequence[T]:
    if count is None or count >= len(items):
        return items
    return [items[at] for at in sorted(generator(*seed).choice(len(items), count, replace=False))]
