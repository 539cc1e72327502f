"""These pass, and look reasonable. The survivors show what they leave unchecked."""

import pytest
from arithmetic.adder import add, half_adder
from arithmetic.fourier import qft
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector


def test_qft_spreads_zero_evenly():
    assert Statevector(qft(3)).probabilities() == pytest.approx([1 / 8] * 8)


@pytest.mark.parametrize(("first", "second", "total"), [(0, 0, "000"), (1, 4, "101")])
def test_add(first, second, total):
    result = StatevectorSampler(seed=1).run([add(3, first, second)], shots=32).result()
    assert result[0].data.c.get_counts() == {total: 32}


def test_half_adder_carries():
    state = Statevector.from_label("011").evolve(half_adder())
    assert state.probabilities([2]) == pytest.approx([0, 1])
