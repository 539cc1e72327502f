import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit
from qcrmut_gui.canvas import CircuitView


@pytest.fixture
def chain():
    """h, cx, cx and t on three qubits, with a barrier that positions do not count."""
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    circuit.t(2)
    circuit.measure_all()
    return Circuit.from_qiskit(circuit, lines=range(10, 10 + len(circuit.data)))


@pytest.fixture
def long_circuit():
    circuit = QuantumCircuit(4)
    for at in range(700):
        circuit.cx(at % 3, at % 3 + 1)
    return Circuit.from_qiskit(circuit)


@pytest.fixture
def view(qtbot, chain):
    view = CircuitView()
    qtbot.addWidget(view)
    view.resize(900, 400)
    view.set_circuit(chain)
    with qtbot.waitActive(view):
        view.show()
        view.activateWindow()
    return view
