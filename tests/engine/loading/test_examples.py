from functools import cache

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector

from qcrmut_engine.loading import load
from qcrmut_engine.loading.examples import examples


@cache
def example(name):
    (path,) = (example.path for example in examples() if example.name == name)
    circuit = load(path)
    assert (circuit.name, circuit.notices) == (name, ())
    assert circuit.num_qubits <= 7
    assert all(item.line for item in circuit.body)
    return circuit


def gates(name, filling=None):
    return example(name).to_qiskit(filling).remove_final_measurements(inplace=False)


def outcomes(name, filling=None):
    found = Statevector(gates(name, filling)).probabilities_dict(list(example(name).measured))
    return {str(bits): chance for bits, chance in found.items() if chance > 1e-12}


def test_every_bundled_file_is_listed():
    paths = {example.path for example in examples()}
    assert paths == set(examples()[0].path.parent.glob("*.py"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bell", {"00": 1 / 2, "11": 1 / 2}),
        ("ghz", {"000000": 1 / 2, "111111": 1 / 2}),
        ("wstate", {f"{1 << qubit:06b}": 1 / 6 for qubit in range(6)}),
        ("phase_estimation", {"0101": 1}),
        ("grover", {f"{n:03b}": 1 / 128 for n in range(8)} | {"101": 121 / 128}),
    ],
)
def test_outcomes(name, expected):
    assert outcomes(name) == pytest.approx(expected)


def test_qft_is_the_fourier_transform():
    assert Operator(gates("qft")) == Operator(np.fft.ifft(np.eye(64), norm="ortho"))


def test_bernstein_vazirani_reads_each_secret():
    assert len(example("bernstein_vazirani").fillings) == 16
    for secret in (f"{number:04b}" for number in range(16)):
        assert outcomes("bernstein_vazirani", f"secret_{secret}") == pytest.approx({secret: 1})


def test_deutsch_jozsa_reads_zeros_only_for_constant_oracles():
    fillings = example("deutsch_jozsa").fillings
    assert {name.split("_")[0] for name in fillings} == {"constant", "balanced"}
    for name in fillings:
        zeros = outcomes("deutsch_jozsa", name).get("0000", 0)
        assert zeros == pytest.approx(1 if name.startswith("constant") else 0)


def test_simon_reads_every_string_orthogonal_to_the_period():
    for period in range(1, 8):
        orthogonal = {f"{y:03b}": 1 / 4 for y in range(8) if (y & period).bit_count() % 2 == 0}
        assert outcomes("simon", f"period_{period:03b}") == pytest.approx(orthogonal)
