import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RXGate
from qiskit_aer import AerSimulator, noise

from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.noise_json import read_noise_model, write_noise_model
from qcrmut_engine.errors import InputError


def noisy():
    model = noise.NoiseModel(basis_gates=["x", "h", "sx", "cx", "cz"])
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.2, 2), "cx")
    model.add_all_qubit_quantum_error(noise.amplitude_damping_error(0.3), ["x", "sx"])
    model.add_all_qubit_quantum_error(noise.thermal_relaxation_error(5, 4, 1, 0.1), "measure")
    model.add_all_qubit_quantum_error(noise.PauliError(["II", "XZ"], [0.9, 0.1]), "cz")
    turn = noise.coherent_unitary_error(RXGate(0.4).to_matrix() @ np.diag([1, 1j]))
    model.add_quantum_error(turn, "h", [0], warnings=False)
    model.add_quantum_error(noise.thermal_relaxation_error(5, 8, 1), "h", [1], warnings=False)
    model.add_all_qubit_readout_error([[0.9, 0.1], [0.2, 0.8]])
    model.add_readout_error([[0.7, 0.3], [0, 1]], [1], warnings=False)
    return model


@pytest.mark.filterwarnings(
    "error::DeprecationWarning",
    "ignore:The property .* as of qiskit 1.3:DeprecationWarning:qiskit.*",  # Aer 0.16 reads them
)
def test_a_model_read_back_gives_the_same_shots():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.h([0, 1])
    circuit.cx(0, 1)
    circuit.cz(1, 0)
    circuit.sx(1)
    circuit.measure_all()
    saved = serialization.dumps(Circuit.from_qiskit(circuit, noise_model=noisy()))
    text = serialization.loads(saved).noise_model
    model = read_noise_model(text)
    assert text == write_noise_model(noisy())
    assert model.basis_gates == noisy().basis_gates
    ours, theirs, ideal = (
        AerSimulator(noise_model=each, method="density_matrix")
        .run(circuit, seed_simulator=1)
        .result()
        .get_counts()
        for each in (model, noisy(), None)
    )
    assert ours == theirs != ideal


@pytest.mark.parametrize("text", ["", "[]", '{"basis_gates": [], "errors": [{"type": "x"}]}'])
def test_damaged_text_is_refused(text):
    with pytest.raises(InputError, match="damaged"):
        read_noise_model(text)
