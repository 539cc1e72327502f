"""Errors reach the gates that they are meant for, on the density matrix as on real shots."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer.noise import NoiseModel, PauliLindbladError, pauli_error

from qcrmut_engine import Circuit, Mutation, Settings, Test, plan
from qcrmut_engine.campaign.settings import workload_of
from qcrmut_engine.circuits import serialization
from qcrmut_engine.execution.dynamic.executors import DensityExecutor
from qcrmut_engine.execution.shots import ShotExecutor


def model_with(error, *names):
    model = NoiseModel()
    model.add_all_qubit_quantum_error(error, list(names))
    return model


def distribution(built, model=None, state=None, **settings):
    """The exact one, after a trip through a file and a comparison with real shots."""
    circuit = serialization.loads(
        serialization.dumps(Circuit.from_qiskit(built, noise_model=model))
    )
    test = Test(state or "0" * built.num_qubits)
    workload = workload_of(circuit, Settings(**settings), (test,))
    exact, counts = (
        DensityExecutor(workload).original(0),
        ShotExecutor(workload).counts(None, test, 4000, 8),
    )
    np.testing.assert_allclose(
        [counts.get(o, 0) / 4000 for o in range(len(exact))], exact, atol=0.035
    )
    return exact


def flips(label):
    built = QuantumCircuit(2)
    built.x(0, label=label)
    built.cx(0, 1, label=label)
    return built


def test_a_label_does_not_shield_a_gate():
    # After x, 0.9 of the qubit is 1. After cx, 0.8 of that is left, and a quarter of the rest.
    assert distribution(flips("mine"), gate_error=0.2)[3] == pytest.approx(0.9 * 0.8 + 0.05)


def test_an_error_for_a_label_comes_once_and_also_inside_a_gate():
    inner = QuantumCircuit(1)
    inner.x(0, label="shaky")
    built = QuantumCircuit(3)
    built.x(0, label="shaky")
    built.x(1)
    built.append(inner.to_gate(), [2])
    found = distribution(built, model_with(pauli_error([("X", 0.25), ("I", 0.75)]), "shaky"))
    np.testing.assert_allclose(found[[2, 3, 6, 7]], np.array([1, 3, 3, 9]) / 16)


@pytest.mark.parametrize("unit", ["dt", "us"])
def test_a_delay_keeps_its_error(unit):
    built = QuantumCircuit(1)
    built.delay(100, 0, unit)
    model = model_with(pauli_error([("X", 0.3), ("I", 0.7)]), "delay")
    assert distribution(built, model)[1] == pytest.approx(0.3)


def test_a_devices_qubit_relaxes_during_a_delay():
    backend = GenericBackendV2(2, seed=1)
    t1 = backend.target.qubit_properties[0].t1
    built = QuantumCircuit(1)
    built.delay(t1 * 1e6, 0, "us")
    model = NoiseModel.from_backend(backend, readout_error=False)
    assert distribution(built, model, "1")[1] == pytest.approx(np.exp(-1), abs=0.01)


def test_a_pauli_lindblad_error():
    built = QuantumCircuit(2)
    built.cx(0, 1)
    found = distribution(built, model_with(PauliLindbladError(["XI", "ZZ"], [0.2, 0.1]), "cx"))
    assert found[2] == pytest.approx((1 - np.exp(-0.4)) / 2)


def test_noise_reaches_an_inserted_gate_only_if_asked_and_never_the_tests_own():
    model = model_with(pauli_error([("XI", 1)]), "cx")
    model.add_all_qubit_quantum_error(pauli_error([("X", 1)]), ["x", "h"])
    circuit, dcx = (
        Circuit.from_qiskit(QuantumCircuit(2), noise_model=model),
        Mutation("insert", 0, "dcx", (0, 1)),
    )
    quiet, noisy = (
        ShotExecutor(workload_of(circuit, Settings(noisy_faults=on), ())) for on in (False, True)
    )
    assert noisy.counts(None, Test("01"), 50, 1) == {1: 50}
    assert quiet.counts(dcx, Test("00"), 50, 1) == {0: 50} != noisy.counts(dcx, Test("00"), 50, 1)


def test_a_pair_that_the_device_does_not_couple_is_named():
    model = NoiseModel.from_backend(GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=1))
    built = QuantumCircuit(3)
    built.cx(0, 1)
    assert not plan(Circuit.from_qiskit(built, noise_model=model)).notices
    built.cz(0, 2)
    (notice,) = plan(Circuit.from_qiskit(built, noise_model=model)).notices
    assert "no error for cx on q[0] and q[2], so" in notice
