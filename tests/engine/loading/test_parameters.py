import math
import pickle

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from qcrmut_engine.circuits import serialization
from qcrmut_engine.errors import InputError, ParametersNeeded
from qcrmut_engine.loading import load
from qcrmut_engine.loading.conversion import to_circuit
from qcrmut_engine.loading.parameters import call_arguments, parse_value
from qcrmut_engine.loading.reading import Reading, Request


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 4", 4),
        ("0.3", 0.3),
        ("pi/4", math.pi / 4),
        ("[1,0,1]", [1, 0, 1]),
        ("[pi, 1]", [math.pi, 1.0]),
        ("abc", "abc"),
        ("0011", "0011"),
        ("0000", "0000"),
        ("'101'", "101"),
        ("len('ab')", "len('ab')"),
    ],
)
def test_a_value_is_read_and_never_run(text, value):
    assert repr(parse_value(text)) == repr(value)


def test_annotations_and_defaults_say_what_is_text():
    def build(first: str, size: int, /, second="1", *rest, third: str | None = None, flag=True): ...

    given = {"first": "101", "size": "08", "second": "10", "third": "1", "flag": "false"}
    call = call_arguments(build, given | {"other": "1"}, None)
    assert (call.args, call.kwargs) == (("101", 8, "10"), {"third": "1", "flag": False})


@pytest.fixture
def angles(tmp_path):
    circuit = QuantumCircuit(1)
    circuit.u(Parameter("θ"), *ParameterVector("w", 2), 0)
    reading = Reading("a", circuit)
    return lambda params: to_circuit(reading, tmp_path, Request("a", params)).body[0].angles


def test_a_vector_takes_a_list_or_elements(angles):
    assert angles({"θ": "1", "w[0]": "2", "w[1]": "3"}) == (1, 2, 3)
    assert angles({"w[1]": "5", "w": "[pi/2, 3]", "theta": "1"}) == (1, math.pi / 2, 5)


def test_missing_values_are_named_across_processes(angles):
    with pytest.raises(ParametersNeeded) as raised:
        angles({"w[0]": "1"})
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.names, error.circuit) == (("w[1]", "θ"), "a")


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"phi": "1"}, "no parameter named 'phi'. Choose from: θ, w"),
        ({"θ": "wide"}, "For θ, 'wide' is not an angle"),
        ({"w": "[1,2,3]"}, "w takes 2 values, not 3"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(angles, params, message):
    with pytest.raises(InputError, match=message):
        angles(params)


def test_openqasm_inputs_reach_into_gates_and_are_remembered(write):
    path = write(
        "a.qasm", "OPENQASM 3; input float t; gate g(a) b { rx(2*a) b; } qubit q; g(t) q; ry(t) q;"
    )
    with pytest.raises(ParametersNeeded, match=r"^a\.qasm: .* for t"):
        load(path)
    circuit = load(path, params={"t": "0.5"}, expand=True)
    assert [item.label for item in circuit.body] == ["rx(1)", "ry(0.5)"]
    source = serialization.loads(serialization.dumps(circuit)).source
    assert (source.params, source.expand, source.plain) == ({"t": "0.5"}, True, False)


def test_a_function_that_built_a_variable_takes_values_with_its_circuit(module):
    path = module("""
        from qiskit.circuit.library import real_amplitudes
        def build(n=2):
            return real_amplitudes(n, reps=1)
        def angle(k): return k / 2
        qc = build()
    """)
    circuit = load(path, params={"n": "3", "θ": "[1,2,3,4,5,6]"})
    assert [item.angles[0] for item in circuit.body if item.angles] == [1, 2, 3, 4, 5, 6]


def test_a_loops_variable_needs_no_value(module):
    path = module("""
        from qiskit.circuit import Parameter
        qc = QuantumCircuit(1)
        qc.ry(Parameter("a"), 0)
        with qc.for_loop(range(3)) as turn:
            qc.rx(turn, 0)
    """)
    assert [item.label for item in load(path, params={"a": "pi"}).body] == ["ry(π)", "for_loop"]
