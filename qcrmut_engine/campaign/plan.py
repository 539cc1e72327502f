"""What a campaign would run, worked out without running anything."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcrmut_engine.analysis.stopping import looks
from qcrmut_engine.campaign.cost import cost_of
from qcrmut_engine.campaign.settings import Settings, is_noisy, scope_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.mutation.budget import default_budget, needed_for_coverage, split_budget
from qcrmut_engine.mutation.mutation import GATE_OPERATORS
from qcrmut_engine.mutation.space import Space


@dataclass(frozen=True)
class Plan:
    """`space` and `budget` have a count for each operator, and their `total`.

    `refusal` says why the campaign cannot run on this machine, if it cannot.
    """

    qubits: int
    instructions: int
    mutable: int
    space: Mapping[str, int]
    budget: Mapping[str, int]
    tests: int
    covered: bool
    executor: str
    expected_seconds: float
    worker_bytes: int
    refusal: str | None
    notices: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "notices": list(self.notices)}


def plan(circuit: Circuit, settings: Settings | None = None) -> Plan:
    """The space, the budget and its split."""
    settings = settings or Settings()
    return plan_for(Space(circuit, scope_of(settings)), settings)


def plan_for(space: Space, settings: Settings) -> Plan:
    circuit = space.circuit
    automatic = default_budget(space, settings.min_share)
    budget = space.size if settings.exhaustive else settings.mutants or automatic
    split = split_budget(space, budget, settings.min_share)
    if settings.precision:  # at most this many, drawn evenly from the whole space
        budget = looks(settings.precision, space.size)[-1]
        ends = (space.starts * (budget / max(space.size, 1))).round().astype(int)
        split = dict(zip(space.sizes, np.diff(ends).tolist(), strict=True))
    short = [op for op, needed in needed_for_coverage(space).items() if split[op] < needed]
    tests, total = settings.tests(circuit), sum(split.values())
    cost = cost_of(circuit, settings, tests, total, space.size)
    notices = []
    if not space.size:
        notices.append(
            "The chosen operators have nothing to mutate. Choose more, or restrict less."
        )
    elif budget > space.size:
        notices.append(f"The space holds only {plural(space.size, 'mutant')}, so all are run.")
    if by_chance := bool(settings.precision) and budget < space.size:
        notices.append(f"Up to {budget:,} mutants are drawn at random, so some gates may get none.")
    elif short:
        notices.append(
            f"A budget of {budget:,} is too small for coverage: {', '.join(short)} cannot reach "
            f"every gate or gap. "
            + (
                f"The automatic budget is {automatic:,}."
                if budget < automatic
                else "Raise the minimum share."
            )
        )
    if cost.one_by_one and not settings.test_file:
        kind = (
            "is simulated with noise"
            if is_noisy(circuit, settings)
            else "measures, resets or branches on the way"
        )
        notices.append(f"The circuit {kind}, so it runs on real shots, which takes longer.")
    filled = {name for filling in circuit.fillings.values() for name in filling}
    empty = {i.name: None for i in circuit.body if i.kind == "placeholder" and not i.contents}
    notices += (
        f"Placeholder '{name}' has no filling, so it does nothing. Give it fillings to test with."
        for name in empty
        if name not in filled
    )
    shown = dict.fromkeys((*GATE_OPERATORS, *settings.operators))
    return Plan(
        circuit.num_qubits,
        len(circuit.body),
        len(circuit.mutable),
        {operator: space.sizes[operator] for operator in shown} | {"total": space.size},
        {operator: split[operator] for operator in shown} | {"total": total},
        len(tests),
        not short and not by_chance,
        cost.executor,
        round(cost.seconds(total), 1),
        cost.worker_bytes,
        cost.refusal(total),
        tuple(notices),
    )
