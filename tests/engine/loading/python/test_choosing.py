import pytest

from qcrmut_engine.errors import ChoiceNeeded, InputError, ParametersNeeded
from qcrmut_engine.loading import load
from qcrmut_engine.loading.files import ask_which_circuit

AER = "from qiskit import transpile; from qiskit_aer import AerSimulator; sim = AerSimulator()\n"
TWO = "a = QuantumCircuit(1); a.h(0)\nb = QuantumCircuit(1); b.x(0)\n"
FAN = """
def fan(width):
    piece = QuantumCircuit(width)
    piece.h(range(width))
    return piece
"""


def names(circuit):
    return [item.name for item in circuit.body]


def question(path, **options):
    with pytest.raises(ChoiceNeeded) as raised:
        load(path, **options)
    return dict(zip(raised.value.choices, raised.value.details, strict=True))


@pytest.mark.parametrize(
    "whole",
    [
        "c = a.compose(b)",
        "c = QuantumCircuit(2); c.append(a.to_gate().control(1), [0, 1]); c.append(b, [0])",
        "c = a.tensor(b.inverse())",
        "from qiskit.quantum_info import Operator\nc = a.copy(); c.unitary(Operator(b), [0])",
    ],
)
def test_the_circuit_that_is_built_from_the_others_is_taken(module, whole):
    circuit = load(module(TWO + whole))
    assert (circuit.source.entry, circuit.source.others) == ("c", ("a", "b"))
    assert "a (1 qubit, 1 gate, line 2); b (1 qubit, 1 gate, line 3)" in circuit.notices[0]


@pytest.mark.parametrize(
    "run",
    [
        "b.measure_all(); sim.run(transpile([b], sim)).result()",
        "from qiskit.primitives import StatevectorSampler as S\nb.measure_all(); S().run([(b,)])",
        "from qiskit.quantum_info import Statevector\nStatevector(b)",
        "saved = b.copy(); saved.save_statevector(); sim.run(saved)",
    ],
)
def test_the_circuit_that_was_run_is_taken(module, run):
    assert load(module(AER + TWO + run)).source.entry == "b"


def test_a_view_for_drawing_is_not_taken_for_the_whole(module):
    assert load(module("a = QuantumCircuit(1); a.s(0)\nshown = a.inverse()")).source.entry == "a"


def test_unrelated_circuits_are_listed_with_size_and_cell(notebook):
    path = notebook("from qiskit import QuantumCircuit", *TWO.splitlines(), "b.z(0)")
    assert question(path) == {"a": "1 qubit, 1 gate, cell 3", "b": "1 qubit, 2 gates, cell 4"}


def test_a_reused_variable_keeps_its_last_circuit_and_names_the_earlier(notebook):
    cells = (f"qc = QuantumCircuit(1); qc.{gate}(0)" for gate in "hx")
    path = notebook("from qiskit import QuantumCircuit", *cells)
    assert (names(load(path)), load(path).source.others) == (["x"], ("qc@3",))
    assert names(load(path, circuit="qc@3")) == ["h"]
    with pytest.raises(ChoiceNeeded, match=r"qc \(.*qc@3 \("):
        ask_which_circuit(path)


def test_each_distinct_call_is_offered(module):
    path = module(FAN.replace("return piece", "return piece.to_gate()") + "fan(3); fan(2); fan(3)")
    assert list(question(path)) == ["fan(3)", "fan(2)", "fan"]
    assert load(path, circuit="fan(3)").num_qubits == 3
    assert load(path, params={"width": "4"}).num_qubits == 4
    assert load(path, circuit="piece").num_qubits == 3  # the name that the last call's has


def test_the_one_call_of_a_program_needs_no_values(module):
    circuit = load(module(FAN + "if __name__ == '__main__':\n    print(fan(3))"))
    assert (circuit.source.entry, circuit.source.plain) == ("fan(3)", False)


def test_an_optimisers_calls_do_not_put_its_result_in_doubt(module):
    circuit = load(module(FAN + "depths = [fan(n).depth() for n in (1, 2)]\nbest = fan(3)"))
    assert (circuit.source.entry, circuit.source.others) == ("best", ("fan(1)", "fan(2)"))


def test_a_side_trial_does_not_displace_the_modules_circuit(module):
    coin = "def coin():\n    c = QuantumCircuit(1); c.h(0); c.measure_all(); sim.run(c)\ncoin()"
    circuit = load(module(AER + "qc = QuantumCircuit(2); qc.cx(0, 1)\n" + coin))
    assert (circuit.source.entry, circuit.source.others) == ("qc", ("c",))


def test_of_uncalled_functions_the_one_that_uses_the_others_is_taken(module):
    path = module(FAN + "def twice(width):\n    return fan(width).compose(fan(width))")
    with pytest.raises(ParametersNeeded, match="twice needs a value for width"):
        load(path)
    assert names(load(path, params={"width": "1"})) == ["h", "h"]


@pytest.mark.parametrize(
    ("code", "entry"),
    [
        (
            "class Pair:\n"
            " def __init__(self, n): self.n = n\n"
            " def _start(self): c = QuantumCircuit(self.n); c.h(0); return c\n"
            " def make(self): c = self._start(); c.cx(0, 1); return c\n"
            " def depth(self): return self.make().depth()",
            "Pair().make()",
        ),
        (
            "class Pair(QuantumCircuit):\n"
            " def __init__(self, n): super().__init__(n); self.h(0); self.cx(0, 1)",
            "Pair()",
        ),
        (
            "class Pair:\n"
            " def __init__(self, n): self.qc = QuantumCircuit(n)\n"
            " def fill(self): self.qc.h(0); self.qc.cx(0, 1)",
            "Pair().fill()",
        ),
        (
            "class Pair:\n"
            " @staticmethod\n"
            " def of(n): c = QuantumCircuit(n); c.h(0); c.cx(0, 1); return c",
            "Pair().of()",
        ),
        ("def depth(n): c = QuantumCircuit(n); c.h(0); c.cx(0, 1); return c.depth()", "depth"),
    ],
)
def test_builders_of_every_shape_are_offered(module, code, entry):
    circuit = load(module(code), params={"n": "3"})
    assert (circuit.source.entry, circuit.num_qubits, names(circuit)) == (entry, 3, ["h", "cx"])
    assert not circuit.source.plain


def test_a_function_that_adds_to_a_circuit_gets_one_that_is_just_wide_enough(module):
    path = module("""
        def swap_in(target, a, b):
            target.cx(a, b)
            target.barrier()
            target.measure(b, 0)
        def everywhere(qc): qc.h(range(qc.num_qubits))
    """)
    assert question(path) == {
        "swap_in": "needs a, b, line 2",
        "everywhere": "needs num_qubits, line 6",
    }
    circuit = load(path, params={"a": "0", "b": "4"})
    assert (circuit.num_qubits, circuit.measurements, circuit.body[0].line) == (5, ((4, 0),), 3)
    assert names(load(path, circuit="everywhere", params={"num_qubits": "2"})) == ["h", "h"]


def test_a_value_may_name_the_scripts_own_oracle(module):
    path = module("""
        def flip(qc): qc.x(0)
        def ask(oracle):
            whole = QuantumCircuit(1)
            oracle(whole)
            return whole
    """)
    assert names(load(path, params={"oracle": "flip"})) == ["x"]


def test_an_unknown_name_lists_the_known_ones(module):
    with pytest.raises(InputError, match=r"no circuit named 'c'.*a \(1 qubit"):
        load(module(TWO), circuit="c")


def test_the_shared_cases(shared):
    folder = shared / "cases" / "opening"
    assert load(folder / "parts.ipynb").source.others == ("body", "readout")
    assert load(folder / "builder_class.py").source.entry == "Chain().build()"
    values = {"a": "0", "b": "1", "c": "2", "out": "3"}
    assert load(folder / "adds_to_circuit.py", params=values).num_qubits == 4
    assert list(question(folder / "called_twice.py"))[:2] == ["wrap(5)", "wrap(2)"]
