"""The table of executors, and the choice between them. No other module lists them."""

from qcrmut_engine.execution.aer import AerExecutor
from qcrmut_engine.execution.dynamic.executors import BranchExecutor, DensityExecutor
from qcrmut_engine.execution.exact import ExactExecutor
from qcrmut_engine.execution.executor import Executor, Workload
from qcrmut_engine.execution.fast import NarrowFastExecutor, WideFastExecutor
from qcrmut_engine.execution.shots import ShotExecutor
from qcrmut_engine.execution.tensors.executor import MpsExecutor
from qcrmut_engine.execution.user_tests import PytestExecutor

EXECUTORS: tuple[type[Executor], ...] = (
    MpsExecutor,
    AerExecutor,
    NarrowFastExecutor,
    WideFastExecutor,
    BranchExecutor,
    DensityExecutor,
    ShotExecutor,
    PytestExecutor,
)
"""In the order that `auto` prefers them."""

AUTO = "auto"
EXECUTOR_CHOICES = {AUTO: "the quickest exact one"} | {
    kind.name: kind.summary for kind in EXECUTORS
}


def choose_executor(
    name: str, workload: Workload, mutants: int = 0, per_site: float = 1, worth_saving: float = 0
) -> type[Executor]:
    """The first of that name that can run it, unless a later one saves `worth_saving` seconds.

    `auto` takes real shots only as a last resort. If none of that name can run it, it is `auto`'s
    choice, and `executor_refusal` says why.
    """
    able = [kind for kind in EXECUTORS if kind.can_run(workload)]
    if not (named := [kind for kind in able if kind.name == name]):
        able = [kind for kind in able if kind.suits(workload)]
    able = named or [kind for kind in able if kind.exact] or able
    if len(able) == 1:
        return able[0]
    seconds = {kind: mutants * kind.cost(workload, per_site).per_mutant for kind in able}
    quickest = min(able, key=seconds.__getitem__)
    return quickest if seconds[able[0]] - seconds[quickest] > worth_saving else able[0]


def exact_executor(
    workload: Workload, *, in_this_process: bool = False
) -> type[ExactExecutor] | None:
    """One that gives its exact distributions, if any does."""
    able = (
        kind for kind in EXECUTORS if issubclass(kind, ExactExecutor) and kind.can_run(workload)
    )
    return next((kind for kind in able if not (in_this_process and kind.holds_the_gil)), None)


def executor_refusal(name: str, workload: Workload) -> str | None:
    able = dict.fromkeys(kind.name for kind in EXECUTORS if kind.can_run(workload))
    if name == AUTO or name in able:
        return None
    runs = next(kind.runs for kind in EXECUTORS if kind.name == name)
    return f"The {name} executor runs only {runs}. Choose {', '.join(able)} or auto."
