"""Recording what the circuit gives under its tests, and holding it to that later.

Only the original is compared with a recording, and without noise. So no verdict depends on one,
and neither does the comparison on the seed, the judge, the shots, the noise or the executor.
"""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.analysis.recorded import Output, change_from
from qcrmut_engine.campaign.dispatch import Dispatcher, dispatching
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.recording import find_outputs
from qcrmut_engine.campaign.evaluators.tasks import task
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import BaselineError
from qcrmut_engine.execution.table import AUTO
from qcrmut_engine.suite.recording import Recording
from qcrmut_engine.suite.test import Test
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.local import Workers

_SHOWN_TESTS = 3
_ANY_COMMAND = "qcrmut suite FILE --suite SUITE.json --accept"


@dataclass(frozen=True)
class Change:
    """The test of this `number`, from 0, has a recording that the circuit no longer meets."""

    number: int
    test: Test
    now: Recording
    words: str


class CircuitChanged(BaselineError):
    """`report` has the old values beside the new, and the message goes on to the `command`."""

    def __init__(self, changes: Sequence[Change], command: str = _ANY_COMMAND) -> None:
        lines = [
            f"Test {change.number + 1} ({describe_test(change.test.name)}): {change.words}"
            for change in changes[:_SHOWN_TESTS]
        ]
        tests = plural(len(changes), "test")
        some = f" The first {_SHOWN_TESTS}:" if len(changes) > _SHOWN_TESTS else ""
        heading = f"The circuit no longer gives what was recorded for {tests}.{some}"
        self.changes, self.report = tuple(changes), "\n  ".join([heading, *lines])
        super().__init__(
            f"{self.report}\nMend the circuit, or if the change is meant, accept the new values:"
            f"\n  {command}"
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.changes,)


def recorded(
    circuit: Circuit,
    settings: Settings,
    tests: Sequence[Test],
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Test, ...]:
    """The tests, where each that expected nothing of its own has what the circuit gives now."""
    lacking = [test for test in tests if test.expected is None and test.recorded is None]
    if not lacking:
        return tuple(tests)
    setup = EvaluatorSetup(circuit, settings, settings.executor, tuple(lacking))
    with dispatching(setup, workers, cancel) as dispatcher:
        outputs = dict(zip(lacking, _outputs(dispatcher, lacking), strict=True))
    return tuple(
        replace(test, recorded=outputs[test].recording) if test in outputs else test
        for test in tests
    )


def find_changes(
    circuit: Circuit,
    settings: Settings,
    numbers: Iterable[int] | None = None,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
) -> list[Change]:
    """Among the tests with these numbers, or all."""
    setup = EvaluatorSetup(circuit, settings, settings.executor)
    with dispatching(setup, workers, cancel) as dispatcher:
        return _changes(dispatcher, numbers)


def check_recordings(dispatcher: Dispatcher, numbers: Iterable[int] | None = None) -> None:
    if changes := _changes(dispatcher, numbers):
        raise CircuitChanged(changes)


def accepted(tests: Iterable[Test], changes: Iterable[Change]) -> tuple[Test, ...]:
    """The tests, with the new values in those that changed."""
    now = {change.test: change.now for change in changes}
    return tuple(replace(test, recorded=now[test]) if test in now else test for test in tests)


def _changes(dispatcher: Dispatcher, numbers: Iterable[int] | None) -> list[Change]:
    tests = dispatcher.setup.settings.tests(dispatcher.setup.circuit)
    numbers = range(len(tests)) if numbers is None else numbers
    guards = {number: old for number in numbers if (old := tests[number].recorded)}
    if not guards:
        return []
    outputs = _outputs(dispatcher, [tests[number] for number in guards])
    return [
        Change(number, tests[number], now.recording, words)
        for (number, old), now in zip(guards.items(), outputs, strict=True)
        if (words := change_from(old, now))
    ]


def _outputs(dispatcher: Dispatcher, tests: Sequence[Test]) -> list[Output]:
    setup = dispatcher.setup
    quiet = replace(
        setup.settings, noise=False, gate_error=0, readout_error=0, shots=None, executor=AUTO
    )
    executor = setup.executor if setup.forecast.workload.is_static else AUTO
    plain = tuple(Test(test.input, test.basis, test.measured, test.filling) for test in tests)
    asked = [tuple(test.recorded.outcomes) if test.recorded else () for test in tests]
    return dispatcher.on(EvaluatorSetup(setup.circuit, quiet, executor, plain)).gather(
        np.arange(len(tests)), lambda some: task(find_outputs, some, [asked[at] for at in some])
    )
