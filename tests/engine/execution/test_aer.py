import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import DCXGate, MCXGate, PermutationGate, SGate
from qiskit.quantum_info import random_clifford

from qcrmut_engine import Circuit, InputError, Mutation, Test, placeholder
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.execution.aer import AerExecutor, _AerOutputs
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.simulator import simulate
from tests.circuits import circuit_of, circuits, random_test, space_of, true_distribution

# One test takes Aer's statevector method, and several take its unitary method.
both_methods = pytest.mark.parametrize("count", [1, 4])


def assert_true(circuit, mutations, tests):
    batch = _AerOutputs(AerExecutor(Workload(circuit, tests)), mutations)
    for number, test in enumerate(tests):
        mutants = [mutation.apply(circuit) if mutation else circuit for mutation in mutations]
        expected = [true_distribution(mutant, test) for mutant in mutants]
        found = batch.probabilities(np.arange(len(mutations)), number)
        np.testing.assert_allclose(found, expected, atol=1e-12)


def some_tests(count, width, seed=0):
    random = np.random.default_rng(seed)
    return [random_test(random, width) for _ in range(count)]


@both_methods
def test_every_gate_in_every_placement(count):
    mutations = [
        Mutation("insert", 3, gate.name, placement, (0.4, 1.3, 2.1)[: gate.angles])
        for gate in GATES
        for placement in gate.placements
    ]
    scramble = "u(1,2,3) q[0]; u(2,1,.5) q[1]; u(.7,3,1) q[2];"
    tests = [Test("r+0", "XYZ"), *some_tests(count - 1, 3)]
    assert_true(circuit_of(3, f"{scramble} cx q[0],q[1]; {scramble}"), mutations, tests)


@pytest.mark.parametrize("checkpoints", [0, 2, 100])
def test_mutants_that_share_a_circuit_start_and_stop_at_any_checkpoints(checkpoints, monkeypatch):
    monkeypatch.setattr("qcrmut_engine.execution.aer.CACHE_BYTES", checkpoints * 16 * 4**5)
    body = "".join(f"ry(0.{n + 3}) q[{n}]; cx q[{n}],q[{(n + 2) % 5}];" for n in range(5))
    space = space_of(circuit := circuit_of(5, body))
    indices = np.linspace(0, space.size - 1, 24).astype(int)
    assert_true(circuit, [None, *space.mutations(space.records(indices))], some_tests(4, 5))


def test_a_matrix_that_is_only_nearly_unitary_does_not_change_what_follows_a_checkpoint():
    circuit = QuantumCircuit(2)
    circuit.unitary(np.round(np.array([[1, 1], [1, -1]]) / 2**0.5, 8), [0])
    circuit.cx(0, 1)
    circuit.cx(1, 0)
    space = space_of(circuit := Circuit.from_qiskit(circuit))
    mutations = list(space.mutations(space.records(np.arange(0, space.size, space.size // 20))))
    assert_true(circuit, mutations, some_tests(4, 2))


@both_methods
@given(circuits(max_gates=12), st.integers(0, 999), st.sampled_from([1, 2, 7]))
def test_random_mutants(count, circuit, seed, size):
    space = space_of(circuit)
    indices = np.r_[space.size - 1, np.random.default_rng(seed).integers(space.size, size=size - 1)]
    mutations = list(space.mutations(space.records(indices)))
    assert_true(circuit, mutations, some_tests(count, circuit.num_qubits, seed))


@both_methods
def test_gates_that_aer_would_mistake_or_refuse(count):
    own = QuantumCircuit(1, name="x")
    own.ry(0.7, 0)
    circuit = QuantumCircuit(5)
    circuit.ry(1.1, range(5))
    circuit.cswap(0, 1, 2, ctrl_state=0)
    circuit.append(own.to_gate(), [1])
    circuit.append(own.to_gate().control(2, ctrl_state=1, annotated=False), [3, 0, 1])
    circuit.append(SGate().control(1, annotated=True), [4, 2])
    circuit.append(MCXGate(4), [4, 0, 1, 2, 3])
    circuit.append(MCXGate(3, ctrl_state=2), [4, 0, 1, 2])
    circuit.append(PermutationGate([2, 0, 1]), [0, 2, 4])
    circuit.append(random_clifford(2, seed=1), [3, 1])
    circuit.unitary(DCXGate().to_matrix(), [0, 3])  # read-only, and not symmetric
    circuit.prepare_state([0.6, 0.8j], [2])
    circuit.rx(0.4, range(5))
    assert_true(Circuit.from_qiskit(circuit), [None], [Test("0+1r0"), *some_tests(count - 1, 5)])


@pytest.mark.parametrize(("width", "count"), [(15, 1), (8, 20)])
def test_sizes_that_fusion_corrupts_with_idle_qubits(width, count):
    body = f"h q[0]; cx q[1],q[0]; x q[0]; s q[0]; x q[0]; cx q[1],q[0]; sx q[0]; t q[{width - 1}];"
    tests = [Test(format(number, f"0{width}b")) for number in range(count)]
    assert_true(circuit_of(width, body), [None], tests)


def test_fillings_take_the_place_of_their_placeholder():
    circuit, flip, turn = QuantumCircuit(3), QuantumCircuit(2), QuantumCircuit(2)
    circuit.h(2)
    circuit.append(placeholder([2, 0], "oracle"))
    flip.cx(0, 1)
    turn.ry(0.5, 1)
    filled = Circuit.from_qiskit(circuit, {"flip": flip, "turn": turn}).lock(0)
    tests = [
        Test(state, filling=name) for state in ("000", "010", "1+1") for name in filled.fillings
    ]
    assert_true(
        filled, [None, Mutation("insert", 2, "h", (0,)), Mutation("insert", 1, "x", (2,))], tests
    )


def test_a_placeholder_hidden_in_a_gate_is_refused():
    circuit = circuit_of(1, "opaque inner a; gate outer a { inner a; } outer q[0];")
    with pytest.raises(InputError, match="'inner' has no definition"):
        AerExecutor(Workload(circuit, [Test("0")])).original(0)


def test_a_failure_that_aer_only_reports_is_raised():
    circuit = QuantumCircuit(1)
    circuit.t(0)
    circuit.measure_all()
    with pytest.raises(RuntimeError, match="Aer could not run"):
        simulate("stabilizer", [circuit])
