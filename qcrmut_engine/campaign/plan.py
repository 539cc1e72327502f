"""What a campaign would run, worked out without running a mutant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcrmut_engine.analysis.stopping import looks
from qcrmut_engine.campaign.forecast import Forecast, forecast_for
from qcrmut_engine.campaign.notices import TIME_OFFER, time_notices, workload_notices
from qcrmut_engine.campaign.settings import Settings, scope_of, workload_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.execution.table import AUTO
from qcrmut_engine.execution.tensors.executor import MpsExecutor
from qcrmut_engine.mutation.budget import default_budget, needed_for_coverage, split_budget
from qcrmut_engine.mutation.operators import GATE_OPERATORS
from qcrmut_engine.mutation.space import Space

_WIDEST_QUICK_PLAN = 12  # qubits; `auto` tries matrix product states only on more

# Under a time limit: enough for an interval of about ±3 points, and no more than are drawn at once.
_FEWEST_IN_TIME, _MOST_IN_TIME = 1_000, 200_000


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
    return plan_for(Space(circuit, scope_of(settings)), settings)[0]


def is_quick_to_plan(circuit: Circuit, settings: Settings) -> bool:
    """Whether `plan` is sure to make no trial run of the original, which may take seconds."""
    return circuit.num_qubits <= _WIDEST_QUICK_PLAN and settings.executor != MpsExecutor.name


def expecting(planned: Plan, settings: Settings, seconds: float) -> Plan:
    """The plan with this expected time, and the notice that goes with it."""
    notices = [notice for notice in planned.notices if notice != TIME_OFFER]
    if not planned.refusal:
        notices += time_notices(settings, seconds)
    return replace(planned, expected_seconds=round(seconds, 1), notices=tuple(notices))


def plan_for(space: Space, settings: Settings) -> tuple[Plan, Forecast]:
    """With the forecast behind it, which holds the suite and the executor."""
    circuit = space.circuit
    budget, split = _budget(space, settings)
    total = sum(split.values())
    workload = workload_of(circuit, settings, settings.tests(circuit))
    forecast = forecast_for(settings, workload, total, space.size)
    uncovered = _why_not_covered(space, settings, budget, split)
    notices = (_about_size(space, budget), uncovered, *workload_notices(forecast))
    shown = dict.fromkeys((*GATE_OPERATORS, *settings.operators))
    planned = Plan(
        qubits=circuit.num_qubits,
        instructions=len(circuit.body),
        mutable=space.mutable,
        space={operator: space.sizes[operator] for operator in shown} | {"total": space.size},
        budget={operator: split[operator] for operator in shown} | {"total": total},
        tests=len(workload.tests),
        covered=uncovered is None,
        executor=forecast.executor.name if settings.executor == AUTO else settings.executor,
        expected_seconds=0,
        worker_bytes=forecast.worker_bytes,
        refusal=forecast.refusal(total),
        notices=tuple(filter(None, notices)),
    )
    return expecting(planned, settings, forecast.seconds(total)), forecast


def _budget(space: Space, settings: Settings) -> tuple[int, dict[str, int]]:
    """The mutants asked for, and how many of them each operator gets."""
    if settings.precision:  # at most this many, drawn evenly from the whole space
        budget = looks(settings.precision, space.size)[-1]
        ends = (space.starts * (budget / max(space.size, 1))).round().astype(int)
        return budget, dict(zip(space.sizes, np.diff(ends).tolist(), strict=True))
    if settings.exhaustive:
        budget = space.size
    else:
        budget = settings.mutants or _automatic_budget(space, settings)
    return budget, split_budget(space, budget, settings.min_share)


def _automatic_budget(space: Space, settings: Settings) -> int:
    budget = default_budget(space, settings.min_share)
    if settings.time is None:
        return budget
    return min(max(budget, _FEWEST_IN_TIME), _MOST_IN_TIME, space.size)


def _about_size(space: Space, budget: int) -> str | None:
    if not space.size:
        return "The chosen operators have nothing to mutate. Choose more, or restrict less."
    if budget > space.size:
        return f"The space holds only {plural(space.size, 'mutant')}, so all are run."
    return None


def _why_not_covered(
    space: Space, settings: Settings, budget: int, split: Mapping[str, int]
) -> str | None:
    if settings.precision and budget < space.size:
        return f"Up to {budget:,} mutants are drawn at random, so some gates may get none."
    short = [op for op, needed in needed_for_coverage(space).items() if split[op] < needed]
    if not short:
        return None
    automatic = default_budget(space, settings.min_share)
    way_out = (
        f"The automatic budget is {automatic:,}."
        if budget < automatic
        else "Raise the minimum share."
    )
    return (
        f"A budget of {budget:,} is too small for coverage: "
        f"{', '.join(short)} cannot reach every gate or gap. {way_out}"
    )
