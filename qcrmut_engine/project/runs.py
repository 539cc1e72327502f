"""One run of some of a project's tests: what is asked of the agent, and what it tells."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

Facts = dict[str, dict[str, Any]]
"""By the key of each site that was reached."""


@dataclass(frozen=True)
class Request:
    """Run `tests`, or with None all, after collecting `files`, or with none what the user asked.

    With `stop`, the first failure of a test that is not `ignored` ends it. `capture` names a file
    and a function whose circuits are kept. With `tidy` or `trace`, the files that the run makes in
    the project's folder are taken away at its end.
    """

    limit: float
    texts: Mapping[str, str] = field(default_factory=dict)
    tests: tuple[str, ...] | None = None
    files: tuple[str, ...] = ()
    stop: bool = False
    ignored: tuple[str, ...] = ()
    trace: bool = False
    tidy: bool = False
    capture: tuple[str, str] | None = None


@dataclass(frozen=True)
class Failure:
    """`kinds` are the exception's classes, and `places` the source lines that it came through."""

    kinds: list[str]
    message: str
    places: list[tuple[str, int]]


@dataclass(frozen=True)
class TestRun:
    __test__ = False  # not one for pytest to collect

    name: str
    file: str
    seconds: float
    skipped: bool
    failure: Failure | None
    fixtures: list[str]
    reached: list[Facts]
    circuits: dict[str, str | None]


class Run:
    """`log` is what pytest printed, where it did not get as far as the tests."""

    def __init__(self, events: str, *, timed_out: bool, log: str = "") -> None:
        whole_lines = events.split("\n")[:-1]  # a run that was killed may leave part of one
        self._events: list[dict[str, Any]] = [json.loads(line) for line in whole_lines]
        self.timed_out, self.log = timed_out, log
        self.tests = [TestRun(**_with_failure(fields)) for fields in self.all("test")]

    def all(self, kind: str) -> Iterator[dict[str, Any]]:
        for event in self._events:
            if event["kind"] == kind:
                yield {key: value for key, value in event.items() if key != "kind"}

    def first(self, kind: str) -> dict[str, Any] | None:
        return next(self.all(kind), None)

    @property
    def finished(self) -> bool:
        return self.first("finished") is not None

    @property
    def collected(self) -> bool:
        event = self.first("collected")
        return event is not None and not event["stopped"]

    @property
    def unfinished_test(self) -> str | None:
        """The test that was running when the process ended."""
        started = [event["name"] for event in self.all("running")]
        return started[-1] if len(started) > len(self.tests) else None

    @property
    def failed(self) -> set[str]:
        return {test.name for test in self.tests if test.failure}

    def passed(self, ignored: tuple[str, ...] = ()) -> bool:
        return self.finished and self.collected and self.failed.issubset(ignored)


def _with_failure(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {"failure": fields["failure"] and Failure(**fields["failure"])}
