import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit, InputError, Settings, placeholder
from tests.circuits import ghz


def inputs(circuit, **settings):
    return [test.input for test in Settings(**settings).tests(circuit)]


def test_the_default_is_every_input_up_to_seven_qubits_and_then_64():
    assert inputs(ghz(7)) == [format(value, "07b") for value in range(128)]
    wide = inputs(ghz(8))
    assert (wide[0], len(set(wide))) == ("0" * 8, 64)
    assert wide == inputs(ghz(8)) != inputs(ghz(8), seed=2)


def test_inputs_go_to_the_input_qubits():
    assert inputs(ghz(4), inputs="+1, 10", input_qubits=[1, 3]) == ["+010", "1000"]
    assert len(set(inputs(ghz(4), inputs="random:5"))) == 5


def test_fillings_make_one_test_each():
    circuit = QuantumCircuit(2)
    circuit.append(placeholder([0]))
    filled = Circuit.from_qiskit(circuit, {"a": QuantumCircuit(1), "b": QuantumCircuit(1)})
    assert [(t.input, t.name) for t in Settings().tests(filled)] == [
        ("00", "filling a"),
        ("00", "filling b"),
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"inputs": "01"}, "Write 13 letters"),
        ({"inputs": "random:0"}, "not a choice of inputs"),
        ({"inputs": "all"}, "8,192 tests"),
        ({"measure": [13]}, "from 0 to 12"),
        ({"input_qubits": [1, 1]}, "distinct qubits"),
    ],
)
def test_choices_that_do_not_fit(settings, message):
    with pytest.raises(InputError, match=message):
        inputs(ghz(13), **settings)
