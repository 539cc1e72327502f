import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import get_standard_gate_name_mapping

from qcrmut_engine import Mutation, Settings, load, plan
from tests.circuits import circuit_of, circuits, ghz, space_of


def listed(space, indices=None):
    indices = np.arange(space.size) if indices is None else indices
    return list(space.mutations(space.records(indices)))


def shape(circuit):
    return [(item.operation.base_class, item.qubits, item.angles) for item in circuit.body]


def test_plans_equal_the_reference(shared, reference):
    assert len(reference) == 21
    for name, row in reference.items():
        result = plan(load(shared / "paper" / "circuits" / f"{name}.qasm"))
        for table in ("space", "budget"):
            for operator, count in getattr(result, table).items():
                column = table if operator == "total" else f"{table}_{operator}"
                assert count == int(row[column]), (name, column)


def test_without_reduction_every_gap_takes_every_gate():
    seven_qubits = circuit_of(7, "h q[0];" * 15)
    assert plan(seven_qubits, Settings(reduction=False)).space["insert"] == 75_712


def test_one_qubit_and_no_gates():
    result = plan(circuit_of(1))
    assert (result.space["total"], result.budget["insert"]) == (286, 256)


@given(circuits(max_gates=4), st.booleans())
def test_the_space_has_no_repeats_and_the_sites_that_reduction_leaves(circuit, reduction):
    space = space_of(circuit, reduction=reduction, angles=(math.pi / 7, 0.3))
    mutations = listed(space)
    assert len({mutation.id for mutation in mutations}) == space.size
    assert len(set(space.keys(space.records(np.arange(space.size))).tolist())) == space.size
    assert {(m.position, frozenset(m.qubits)) for m in mutations if m.operator == "insert"} == {
        (gap, frozenset(qubits))
        for gap in range(len(circuit.body) + 1)
        for arity in (1, 2, 3)
        for qubits in itertools.combinations(range(circuit.num_qubits), arity)
        if not reduction or gap == 0 or set(qubits) & set(circuit.body[gap - 1].qubits)
    }


@given(circuits(), st.data())
def test_a_mutant_differs_by_its_one_mutation_and_placeholders_are_untouched(circuit, data):
    locked = data.draw(st.sets(st.sampled_from(circuit.mutable))) if circuit.mutable else ()
    circuit = circuit.lock(*locked)
    space = space_of(circuit)
    edits = np.arange(space.sizes["insert"], space.size)
    chosen = np.r_[np.arange(0, space.size, space.size // 20), edits[:: 1 + len(edits) // 60]]
    for mutation in listed(space, chosen):
        mutant, expected = mutation.apply(circuit), shape(circuit)
        gate = get_standard_gate_name_mapping()[mutation.gate].base_class
        new = [] if mutation.operator == "delete" else [(gate, mutation.qubits, mutation.params)]
        expected[mutation.position : mutation.position + (mutation.operator != "insert")] = new
        assert shape(mutant) == expected != shape(circuit)
        assert [i for i in mutant.body if i.lock] == [i for i in circuit.body if i.lock]
        assert len(mutant.to_qiskit().data) == len(circuit.to_qiskit().data) + len(expected) - len(
            circuit.body
        )


def test_interchangeable_qubits_do_not_make_an_attribute_mutant():
    space = space_of(circuit_of(3, "ccx q[1],q[0],q[2]; swap q[2],q[0];"), operators=("attribute",))
    assert [m.qubits for m in listed(space)] == [(1, 2, 0), (0, 2, 1), (0, 1), (1, 2)]


def test_a_mutation_has_the_same_key_in_another_space():
    def keys(**settings):
        space = space_of(ghz(), **settings)
        all_keys = space.keys(space.records(np.arange(space.size))).tolist()
        return dict(zip(listed(space), all_keys, strict=True))

    few, many = keys(angles=(2.0, 1.0)), keys(reduction=False, angles=(1.0, 0.5, 2.0))
    assert few.items() < many.items()


@pytest.mark.parametrize(
    ("mutation", "id_", "sentence"),
    [
        (
            Mutation("insert", 0, "p", (1,), (-math.pi / 2,)),
            "I0-p-q1-mpi_2",
            "Insert p(-π/2) on q[1] at the start",
        ),
        (Mutation("insert", 1, "x", (0,)), "I1-x-q0", "Insert x on q[0] after h (gate 0)"),
        (Mutation("delete", 0, "h", (0,)), "D0-h-q0", "Delete h on q[0] (gate 0)"),
        (Mutation("name", 0, "t", (0,)), "N0-t-q0", "Replace h on q[0] (gate 0) with t"),
        (
            Mutation("attribute", 0, "h", (2,)),
            "A0-h-q2",
            "Replace h on q[0] (gate 0) with h on q[2]",
        ),
    ],
)
def test_ids_and_sentences(mutation, id_, sentence):
    assert (mutation.id, mutation.describe(ghz())) == (id_, sentence)
