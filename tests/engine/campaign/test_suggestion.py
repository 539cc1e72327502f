import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Statevector

from qcrmut_engine import Circuit, Settings, load
from qcrmut_engine.campaign.suggestion import suggest_qubits
from qcrmut_engine.suite.specification import Specification
from qcrmut_engine.suite.specification_qubits import QubitChoice


@pytest.fixture
def suggest(tmp_path, workers):
    def call(circuit, text, seconds=30, **settings):
        (tmp_path / "spec.txt").write_text(text)
        return suggest_qubits(
            Specification.read(tmp_path / "spec.txt"),
            Circuit.from_qiskit(circuit),
            Settings(**settings),
            QubitChoice(),
            workers=workers,
            seconds=seconds,
        )

    return call


def lopsided():
    """No two qubits behave alike."""
    circuit = QuantumCircuit(5)
    for qubit in range(5):
        circuit.ry(0.3 + 0.25 * qubit, qubit)
        circuit.cry(1.1 + 0.3 * qubit, qubit, (qubit + 1) % 5)
    return circuit


def specification_of(circuit, inputs, measure, form="({0}, {1}): {2}"):
    rows = []
    for number in range(2 ** len(inputs)):
        start = sum((number >> at & 1) << qubit for at, qubit in enumerate(inputs))
        state = Statevector.from_int(start, 2**circuit.num_qubits).evolve(circuit)
        rows += [form.format(number, *row) for row in enumerate(state.probabilities(measure))]
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("inputs", "measure", "form"),
    [
        ((2, 3, 4), (0, 1), "({0}, {1}): {2}"),
        ((3, 2, 1), (4, 3), "{0:03b},{1:02b},{2:.3f}"),
        ((4, 0, 2), (3, 0, 1), "({0}, {1}): {2}"),
        ((0, 3), (4, 1), "{0:b},{1:b},{2}"),
    ],
)
def test_the_qubits_that_a_file_was_written_for(suggest, inputs, measure, form):
    found = suggest(lopsided(), specification_of(lopsided(), inputs, measure, form))
    assert found.choices == (QubitChoice(inputs, measure),)


def test_one_wrong_input_among_many_is_noticed(suggest):
    circuit = QuantumCircuit(5)
    rows = [f"({number}, {number}): 1" for number in range(32)]
    assert suggest(circuit, "\n".join(rows)).has_more
    for wrong in (7, 30):
        text = "\n".join([*rows[:wrong], f"({wrong}, 0): 1", *rows[wrong + 1 :]])
        assert not suggest(circuit, text, seconds=0.3).choices


def test_the_judge_decides_where_each_bit_alone_looks_right(suggest):
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.cx(0, 2)
    found = suggest(circuit, "output,p\n00,0.5\n11,0.5")
    assert [choice.measure for choice in found.choices] == [(0, 2), (2, 0)]
    assert "2 choices" in found.describe(str) and not found.has_more
    noisy = suggest(circuit, "output,p\n00,0.5\n11,0.5", readout_error=0.05)
    assert noisy.describe(str).startswith("A search found no choice")


def test_registers_come_first_on_a_wide_circuit(suggest):
    spare, given, copy = (QuantumRegister(14) for _ in range(3))
    circuit = QuantumCircuit(spare, given, copy)
    circuit.h(spare)
    circuit.cx(given, copy)
    circuit.x(copy[0])
    found = suggest(circuit, "(0, 1): 1\n(6, 7): 1\n(9, 8): 1", seconds=2)
    assert found.choices[0] == QubitChoice(tuple(range(14, 28)), tuple(range(28, 42)))


def test_bits_recorded_on_the_way_need_no_measured_qubits(suggest):
    circuit = QuantumCircuit(2, 2)
    circuit.measure(1, 0)
    circuit.x(1)
    circuit.measure(1, 1)
    circuit.reset(0)
    assert suggest(circuit, "(0, 2): 1\n(1, 1): 1").choices == (QubitChoice((1,), None),)


def test_why_there_is_no_suggestion(suggest):
    assert "needs 6 qubits, and the circuit has 5" in suggest(lopsided(), "(40, 0): 1").why_none
    assert "of 0 seconds" in suggest(lopsided(), "(4, 0): 1", seconds=0).why_none
    assert suggest(lopsided(), "(4, 0): 0.5") is None


def test_muskits_qram(shared, workers):
    specification = Specification.read(shared / "real-files/muskit/qram_specification.txt")
    circuit = load(shared / "paper/circuits/qram.qasm")
    found = suggest_qubits(specification, circuit, Settings(), QubitChoice(), workers=workers)
    assert found.choices == (QubitChoice((2, 3, 4, 5, 6), (0, 1)),)
