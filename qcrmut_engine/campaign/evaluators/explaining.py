"""A worker's task: explain survivors by trying ever richer tests on them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.equivalence import only_add_phases, stays_diagonal
from qcrmut_engine.analysis.expectation import MOST_SHOTS
from qcrmut_engine.analysis.judges import differs
from qcrmut_engine.analysis.power import shots_to_kill, sure_to_kill
from qcrmut_engine.analysis.reasons import HIDDEN, Explanation
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.evaluators.candidates import Candidates, candidates_for
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator
from qcrmut_engine.campaign.evaluators.exact import ExactBatch, ExactEvaluator
from qcrmut_engine.campaign.evaluators.wide.evaluator import WideEvaluator
from qcrmut_engine.campaign.evaluators.wide.explaining import explain_wide
from qcrmut_engine.execution.unitary import UnitaryExecutor
from qcrmut_engine.suite.test import Test

_NO_TRACE = 1e-12  # what rounding leaves of the distance between equal distributions


def explain_survivors(own: Evaluator, indices: Indices, drawn: Mask) -> list[Explanation]:
    """For survivors not yet proved equivalent. Only those `drawn` can differ under the suite."""
    if isinstance(own, WideEvaluator):
        return explain_wide(own, indices, drawn)
    assert isinstance(own, ExactEvaluator)
    candidates = candidates_for(own)
    mutants = ExactBatch(candidates.evaluator, indices)
    hidden = _hidden_from_probes(mutants, candidates)
    # A proof spares the basis tests. Where they are few, running them is quicker than proving.
    proved = np.zeros(len(indices), bool) if candidates.few_inputs else _proved_unseen_in_z(mutants)
    drawn = drawn | any(test.expected for test in own.tests)  # or it passed within the rounding
    found = _first_showing(mutants, candidates, ~hidden, drawn, proved)
    phases = only_add_phases(own.space, mutants.records)
    too_wide = (
        "the circuit is too wide to try every basis input, "
        f"and {len(candidates.inputs)} more did not show it"
    )
    explanations = []
    for row in range(len(indices)):
        why = found.get(row, Explanation("basis-blind"))
        if hidden[row]:
            why = HIDDEN
        elif why.reason == "basis-blind" and not (candidates.try_every_input or proved[row]):
            why = replace(why, reason="unknown", tried=too_wide)
        elif why.reason == "basis-blind" and phases[row]:
            why = replace(why, reason="phase-blind")
        explanations.append(why)
    return explanations


def _first_showing(
    mutants: ExactBatch, candidates: Candidates, unkilled: Mask, drawn: Mask, proved: Mask
) -> dict[int, Explanation]:
    """By row: the reason of the first test that shows it, and the first test sure to kill it."""
    found: dict[int, Explanation] = {}
    for number, reason in enumerate(candidates.reasons):
        in_suite = reason == "too-few-shots"
        may_show = drawn if in_suite else ~proved | (reason == "basis-blind")
        rows = np.flatnonzero(unkilled & may_show)
        for row, test, shots in _shown_by(mutants, rows, number, in_suite):
            why = found.get(row, Explanation(reason))
            if why.reason != "too-few-shots" and test:
                why = replace(why, shots=None)
            elif in_suite or why.reason != "too-few-shots":
                why = replace(why, shots=min(shots, why.shots or shots))
            found[row], unkilled[row] = replace(why, test=test), test is None
    return found


def _shown_by(
    mutants: ExactBatch, rows: Indices, number: int, in_suite: bool
) -> Iterator[tuple[int, Test | None, int]]:
    """Each row that differs under the test, with the shots that are sure to kill it.

    With them comes the test, given those shots, unless they are too many.
    """
    evaluator, test = mutants.evaluator, mutants.evaluator.tests[number]
    if not len(rows) or not evaluator.original_ends(number):
        return
    rows = mutants.may_differ(rows, number)
    if not len(rows):
        return
    distributions, expectation = mutants.with_hangs_impossible(rows, number)
    shows = differs(distributions, expectation)
    rows, distributions = rows[shows], distributions[shows]
    sure = np.zeros(len(rows), bool)
    if len(rows) and not in_suite:  # a test of the suite has had its chance
        sure = sure_to_kill(distributions, expectation, evaluator.judge)
    yield from ((row, test, expectation.shots) for row in rows[sure].tolist())
    if sure.all():
        return
    needed = shots_to_kill(distributions[~sure], expectation, evaluator.judge)
    for row, shots in zip(rows[~sure].tolist(), needed.tolist(), strict=True):
        yield row, replace(test, shots=shots) if shots <= MOST_SHOTS else None, shots


def _hidden_from_probes(mutants: ExactBatch, candidates: Candidates) -> Mask:
    hidden, evaluator = np.full(len(mutants.records), bool(candidates.probes)), mutants.evaluator
    for probe in candidates.probes:
        rows = np.flatnonzero(hidden)
        if len(rows):
            gaps = mutants.outputs.probabilities(rows, probe) - evaluator.executor.original(probe)
            hidden[rows] = np.abs(gaps).sum(axis=1) <= _NO_TRACE
    return hidden


def _proved_unseen_in_z(mutants: ExactBatch) -> Mask:
    """Those that no basis input shows in Z, whichever qubits are measured."""
    evaluator, circuit = mutants.evaluator, mutants.evaluator.circuit
    fillings = dict.fromkeys(test.filling for test in evaluator.tests)

    def proved(row: int, filling: str | None) -> bool:
        if isinstance(evaluator.executor, UnitaryExecutor):
            return mutants.unseen.proved(row, filling, tuple(range(circuit.num_qubits)), in_z=True)
        if evaluator.noise and evaluator.noise.errors.disturb_states:
            return False
        return stays_diagonal(circuit, filling, mutants.mutations[row])

    rows = range(len(mutants.records))
    return np.array([all(proved(row, filling) for filling in fillings) for row in rows])
