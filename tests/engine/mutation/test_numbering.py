"""Stored campaigns hold numbers, so each must keep standing for the same mutation."""

import itertools
import math
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit
from qcrmut_engine.campaign.settings import MOST_ANGLES
from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation import site_numbers
from qcrmut_engine.mutation.operators import OPERATORS
from tests.circuits import circuit_of, circuits, space_of


def listed(space, indices):
    return list(space.mutations(space.records(np.array(indices, np.int64))))


def on_qubits(width, wires):
    circuit = QuantumCircuit(width)
    for qubits in wires:
        circuit.append(QuantumCircuit(len(qubits)).to_gate(), qubits)
    return Circuit.from_qiskit(circuit)


@settings(max_examples=60)
@given(st.integers(1, 8), st.booleans(), st.sampled_from([1, 20, 10**6]), st.data())
def test_insertions_run_by_arity_qubits_and_gap(width, reduction, cells, data):
    some_qubits = st.lists(st.integers(0, width - 1), min_size=1, unique=True)
    wires = data.draw(st.lists(some_qubits, max_size=8))
    qubits = sorted(data.draw(st.just(range(width)) | some_qubits))
    gaps = range(len(wires) + 1)
    gaps = sorted(data.draw(st.just(gaps) | st.sets(st.sampled_from(gaps), min_size=1)))
    space = space_of(on_qubits(width, wires), reduction=reduction, qubits=qubits, positions=gaps)
    per_search = data.draw(st.sampled_from([0, 10**6]))
    insertions = space.by_operator["insert"]
    for start, sites in zip(insertions.starts, insertions.by_arity, strict=False):
        expected = [
            (chosen, gap)
            for chosen in itertools.combinations(qubits, sites.arity)
            for gap in gaps
            if not reduction or gap == 0 or set(chosen) & set(wires[gap - 1])
        ]
        assert sites.count == len(expected)
        at = np.array([gap for _, gap in expected], np.int64)
        choices = np.array([sum(at[:row] == gap) for row, gap in enumerate(at)], np.int64)
        numbers = np.arange(len(expected)) * sites.variants
        with patch.multiple(site_numbers, _CELLS_AT_ONCE=cells, _CELLS_PER_SEARCH=per_search):
            found = listed(space, start + numbers)
            assert sites.indices_at(at, choices, 0).tolist() == numbers.tolist()
        assert [(tuple(sorted(m.qubits)), m.position) for m in found] == expected


@settings(max_examples=25)
@given(circuits(max_qubits=6, max_gates=3))
def test_attribute_changes_run_by_qubits_and_placement(circuit):
    angle = math.pi / 7
    space = space_of(circuit, operators=["attribute"], angles=[angle])
    assert [(m.position, m.qubits) for m in listed(space, range(space.size))] == [
        (position, placed)
        for position, item in enumerate(circuit.body)
        if item.gate
        for chosen in itertools.combinations(range(circuit.num_qubits), item.gate.arity)
        for placed in (tuple(chosen[at] for at in order) for order in item.gate.placements)
        if placed != item.gate.canonical(item.qubits) or set(item.angles) - {angle}
    ]


def test_a_thousand_qubits_are_counted_and_numbered_to_the_end():
    circuit = circuit_of(1000, "ccx q[997],q[998],q[999]; creg c[1000]; measure q -> c;")
    space = space_of(circuit, gates=["ccx"], operators=["insert", "attribute"])
    triples = math.comb(1000, 3)
    assert space.sizes["insert"] == 3 * (2 * triples - math.comb(997, 3))
    assert space.sizes["attribute"] == 3 * triples - 1
    ends = [0, space.sizes["insert"] - 1, space.size - 1]
    assert [m.id for m in listed(space, ends)] == [
        "I0-ccx-q1q2q0",
        "I1-ccx-q997q998q999",
        "A0-ccx-q997q999q998",
    ]


def test_no_space_within_the_limits_overflows():
    at_one_place = sum(
        math.comb(limits.QUBITS, gate.arity) * len(gate.placements) * MOST_ANGLES**gate.angles
        for gate in GATES
    )
    # An instruction brings a gap, and one more for each block that it is the first of.
    places = limits.INSTRUCTIONS * (limits.NESTING + 2) + limits.CLBITS
    assert len(OPERATORS) * at_one_place * places < 2**63
