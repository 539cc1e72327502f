import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcrmut_engine import Campaign, Settings, plan
from qcrmut_engine.mutation.budget import split_budget
from qcrmut_engine.mutation.insertions import gate_kinds
from qcrmut_engine.mutation.samplers import SAMPLERS, draw_sample
from tests.circuits import circuit_of, circuits, ghz, space_of

samplers = st.sampled_from(list(SAMPLERS))


def drawn(circuit, **settings):
    return [mutant.mutation for mutant in Campaign(circuit, Settings(**settings)).mutants()]


@given(circuits(max_gates=30), samplers, st.booleans(), st.integers(0, 99))
def test_the_default_budget_covers_every_gate_and_gap(circuit, sampler, reduction, seed):
    mutations = drawn(circuit, sampler=sampler, reduction=reduction, seed=seed)
    assert len(set(mutations)) == len(mutations)
    space = space_of(circuit, reduction=reduction)
    everything = space.records(np.arange(space.size))
    for code, operator in enumerate(space.sizes):
        possible = set(everything["position"][everything["operator"] == code].tolist())
        assert {m.position for m in mutations if m.operator == operator} == possible


@given(circuits(max_qubits=2, max_gates=3), samplers, st.integers(1, 1500))
def test_an_own_number_is_honoured_exactly(circuit, sampler, number):
    mutations = drawn(circuit, sampler=sampler, mutants=number)
    assert len(set(mutations)) == len(mutations) == min(number, plan(circuit).space["total"])


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_as_many_insertions_as_gaps_cover_them_all(sampler):
    mutations = drawn(ghz(8), sampler=sampler, mutants=9, operators=["insert"])
    assert sorted(mutation.position for mutation in mutations) == list(range(9))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_weights_make_the_sample_stand_for_the_space(sampler):
    space = space_of(circuit_of(3, "u(1,2,3) q[0]; cx q[0],q[1]; cp(1) q[1],q[2]; h q[2];"))

    def share(indices, weights):
        records = space.records(indices)
        marked = (gate_kinds()[records["gate"]] == 0) | (records["position"] == 0)
        return np.average(marked, weights=weights)

    split = split_budget(space, 256, 5)
    samples = [draw_sample(space, split, sampler, seed) for seed in range(40)]
    assert samples[0].weights.sum() == pytest.approx(space.size)
    mean = np.mean([share(sample.indices, sample.weights) for sample in samples])
    assert mean == pytest.approx(share(np.arange(space.size), None), abs=0.012)


def test_seeds():
    assert drawn(ghz(), seed=0.25) == drawn(ghz(), seed=0.25) != drawn(ghz(), seed=0.26)
    assert drawn(ghz(), seed=3) == drawn(ghz(), seed=3.0) != drawn(ghz(), seed=-3)


def test_shares_use_exact_arithmetic():
    assert plan(ghz(6), Settings(mutants=280)).budget["name"] == 14
    assert plan(ghz(6), Settings(mutants=100, min_share=7)).budget["name"] == 7


def test_without_insert_the_others_share_the_budget():
    budget = plan(ghz(6), Settings(mutants=100, operators=["delete", "name", "attribute"])).budget
    assert budget == {"insert": 0, "delete": 6, "name": 47, "attribute": 47, "total": 100}


def test_a_budget_too_small_for_coverage_is_named():
    result = plan(ghz(6), Settings(mutants=20))
    assert not result.covered
    assert "too small for coverage: delete, name, attribute" in result.notices[0]
