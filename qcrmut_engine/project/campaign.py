"""A project's campaign: the patches drawn for its source, and their verdicts as they come."""

import contextlib
import threading
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, Self, TypeVar

import loky
import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.dispatch import Progress
from qcrmut_engine.campaign.findings import Group
from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.loading.digests import digest_of
from qcrmut_engine.processes import CAN_FORK
from qcrmut_engine.project.baseline import run_baseline
from qcrmut_engine.project.drawing import drawn_table, is_on_disk
from qcrmut_engine.project.explaining import PatchExplainer
from qcrmut_engine.project.interpreter import Interpreter, find_python
from qcrmut_engine.project.judging import PatchJudge
from qcrmut_engine.project.listener import ProjectListener
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.results import (
    PROJECT_REASONS,
    ProjectMutant,
    ProjectSummary,
    ProjectTally,
    ProjectTest,
)
from qcrmut_engine.project.settings import ProjectSettings
from qcrmut_engine.project.sources import changed_lines, find_sources, other_python_files
from qcrmut_engine.project.suite import Suite
from qcrmut_engine.project.table import ProjectTable
from qcrmut_engine.project.threads import in_parallel

T = TypeVar("T")
Event = threading.Event


class ProjectCampaign:
    """Making one reads the sources, and runs nothing. It has mutants once the original has run.

    `run` or `stream` runs the project's own code. One thread may read a campaign while another
    streams it. Inside `with campaign:`, its processes stay warm from one call to the next.
    """

    _test_digests: dict[str, str] | None  # as the campaign was made

    def __init__(self, folder: PathLike, settings: ProjectSettings | None = None) -> None:
        folder, settings = Path(folder).expanduser().resolve(), settings or ProjectSettings()
        if not folder.is_dir():
            raise InputError(
                f"There is no folder {folder}. Give the folder that holds the project."
            )
        sources, notices = find_sources(folder, settings.sources)
        if not sources:
            raise InputError(
                f"{folder.name} has no Python files but tests. Name its source with --source."
            )
        find_python(folder, settings.python)
        changed = changed_lines(folder, settings.changed_since) if settings.changed_since else None
        self._set_up(folder, settings, sources, notices, changed)
        self._test_digests = _test_digests(self)

    def _set_up(
        self,
        folder: Path,
        settings: ProjectSettings,
        sources: Iterable[SourceFile],
        notices: Iterable[str],
        changed: dict[str, set[int]] | None,
    ) -> None:
        self.folder, self.settings = folder, settings
        self.sources = {source.path: source for source in sources}
        self.notices = tuple(notices)
        self._changed = changed
        self._test_digests = None
        self._suite: Suite | None = None
        self._table = ProjectTable()
        self._listener = ProjectListener()
        self._interpreter: Interpreter | None = None
        self._users = 0

    def __len__(self) -> int:
        return len(self._table)

    def __enter__(self) -> Self:
        self._users += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._users -= 1
        if not self._users and self._interpreter:
            self._interpreter.close()
            self._interpreter = None

    @property
    def tests(self) -> tuple[ProjectTest, ...]:
        """Those that pass on the original; none until it has run."""
        return self._suite.tests if self._suite else ()

    @property
    def versions(self) -> dict[str, str]:
        """Of the project's own Python and libraries."""
        return self._suite.versions if self._suite else {}

    @property
    def path(self) -> Path | None:
        """The file that verdicts and notes are committed to, once it is saved or opened."""
        return self._listener.path

    def run(self) -> Self:
        """Judge the pending mutants, and explain the survivors."""
        with self:
            for _ in self.stream():
                pass
            self.explain()
        return self

    def prepare(self, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Run the original and draw the mutants, once. A cancel raises `Cancelled`."""
        if self._suite is not None:
            return
        with self._working() as interpreter:
            sources = list(self.sources.values())
            # A loop in a chosen source may add its gates through any other file.
            others = find_sources(self.folder, ())[0] if self.settings.sources else []
            watched = [*sources, *(file for file in others if file.path not in self.sources)]
            baseline = run_baseline(
                interpreter, watched, self._jobs(), cancel, progress or (lambda *_: None)
            )
            table, notices = drawn_table(sources, baseline, self.settings, self._changed)
            table.notes = self._table.notes
            self.notices += (*baseline.notices, *notices)
            self._table, self._suite = table, baseline.suite
            self._listener.mutants_drawn(baseline.suite, table, self.notices)

    def stream(self, cancel: Event | None = None) -> Generator[Indices, None, None]:
        """Run the original and then the pending mutants, yielding the rows of those done.

        The first rows are those that no test reaches. Setting `cancel`, or closing the iterator,
        stops at once and keeps what is done.
        """
        with self, contextlib.suppress(Cancelled):
            if self._suite is None:
                self.prepare(cancel)
                yield np.array(self._table.rows_with("not-covered"), np.int64)
            if pending := self._table.rows_with("pending"):
                yield from self._judge(pending, cancel)

    def _judge(self, pending: list[int], cancel: Event | None) -> Iterator[Indices]:
        table, limit = self._table, self.settings.time
        with self._working() as interpreter:
            judge = PatchJudge(interpreter, self._known_suite, list(self.sources.values()))
            missing = range(min(self._jobs(), len(pending)) - interpreter.idle)
            list(
                in_parallel(
                    interpreter, lambda _: interpreter.warm_up(), missing, self._jobs(), cancel
                )
            )
            started, before = time.perf_counter(), table.seconds
            in_time = takewhile(
                lambda _: limit is None or time.perf_counter() - started < limit, pending
            )
            with self._each(interpreter, judge.verdict, in_time, cancel) as verdicts:
                for row, verdict in verdicts:
                    table.verdicts[row] = verdict
                    table.seconds = before + time.perf_counter() - started
                    self._listener.verdict_found(table, row)
                    yield np.array([row])

    def explain(
        self,
        rows: Iterable[int] | None = None,
        *,
        cancel: Event | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Find why the survivors among these rows, or all, survive. A cancel keeps what is done."""
        table, waiting = self._table, self._table.unexplained()
        if rows is not None:
            waiting = sorted(set(waiting) & set(rows))
        if not waiting:
            return
        with self._working() as interpreter, contextlib.suppress(Cancelled):
            explainer = PatchExplainer(interpreter, self._known_suite, list(self.sources.values()))
            with self._each(interpreter, explainer.explanation, waiting, cancel) as explanations:
                for done, (row, explanation) in enumerate(explanations, 1):
                    table.explanations[row] = explanation
                    self._listener.survivor_explained(table, row)
                    if progress:
                        progress(done, len(waiting))

    def _each(
        self,
        interpreter: Interpreter,
        function: Callable[[Patch, list[ProjectTest]], T],
        rows: Iterable[int],
        cancel: Event | None,
    ) -> contextlib.closing[Generator[tuple[int, T], None, None]]:
        """Call the function on each row's patch, with the tests that reach it."""
        table, tests = self._table, {test.name: test for test in self.tests}

        def call(row: int) -> T:
            return function(table.patches[row], [tests[name] for name in table.reached_by[row]])

        return contextlib.closing(in_parallel(interpreter, call, rows, self._jobs(), cancel))

    @property
    def _known_suite(self) -> Suite:
        assert self._suite is not None
        return self._suite

    def _jobs(self) -> int:
        return 1 if self._suite and self._suite.writes else self.settings.jobs or loky.cpu_count()

    @contextlib.contextmanager
    def _working(self) -> Iterator[Interpreter]:
        if changed := self.changed_sources():
            raise InputError(
                f"{changed[0]} has changed since the campaign was made. Run a new one."
            )
        with self, self._listener.while_running():
            if self._interpreter is None or self._interpreter.closed:
                python, arguments = (
                    find_python(self.folder, self.settings.python),
                    self.settings.pytest_arguments,
                )
                self._interpreter = Interpreter(self.folder, python, arguments, list(self.sources))
                if self._suite:
                    self._interpreter.fork(
                        self._suite.fork if CAN_FORK else "never", self._suite.libraries
                    )
            yield self._interpreter

    def changed_sources(self) -> list[str]:
        """The source files that are no longer on disk as the campaign has them."""
        return [
            path for path, source in self.sources.items() if not is_on_disk(self.folder, source)
        ]

    def dismiss(self, mutant: int | str, note: str | None) -> None:
        """Leave a mutant, by its row or id, out of `adjusted_score`. None takes it back."""
        name = mutant if isinstance(mutant, str) else self._table.patches[mutant].id
        notes = {other: text for other, text in self._table.notes.items() if other != name}
        self._table.notes = notes if note is None else notes | {name: note}
        self._listener.notes_changed(self._table)

    @property
    def notes(self) -> dict[str, str]:
        """Every dismissal by id, also of mutants that are not drawn or no longer there."""
        return dict(self._table.notes)

    def find(self, mutant_id: str) -> int:
        """The row of the mutant with this id."""
        for row, patch in enumerate(self._table.patches):
            if patch.id == mutant_id.strip():
                return row
        raise InputError(f"The campaign has no mutant '{mutant_id}'. Take an id from its CSV.")

    def mutant(self, row: int) -> ProjectMutant:
        return self._table.mutant(range(len(self))[row])

    def mutants(self, rows: Iterable[int] | None = None) -> Iterator[ProjectMutant]:
        return map(self._table.mutant, range(len(self)) if rows is None else map(int, rows))

    def survivors(self) -> Iterator[ProjectMutant]:
        return self.mutants(sorted(self._table.rows_with("survived")))

    def groups(self) -> list[Group]:
        """The explained survivors by reason and file, in the order of a default `Selection`."""
        return self._table.groups()

    def select(self, selection: Selection) -> Indices:
        return self._table.select(selection)

    def tallies(self, by: str) -> dict[Any, ProjectTally]:
        """Counts by `operator`, `gate`, `file`, or `line`, whose keys are a file and a line."""
        return self._table.tallies(by)

    def summary(self) -> ProjectSummary:
        table, operators = self._table, self.settings.operators
        reasons = Counter(why.reason for why in list(table.explanations.values()))
        drawn = Counter(patch.operator for patch in table.patches)
        return ProjectSummary(
            **vars(table.tally(range(len(table)))),
            adjusted_score=table.tally(table.counted()).score,
            estimate=table.estimate(),
            reasons={reason: reasons[reason] for reason in PROJECT_REASONS},
            unexplained=len(table.unexplained()),
            dismissed=sum(patch.id in table.notes for patch in table.patches),
            operators=table.tallies("operator"),
            files=table.tallies("file"),
            space={name: table.space.get(name, 0) for name in operators}
            | {"total": sum(table.space.values())},
            budget={name: drawn[name] for name in operators} | {"total": len(table)},
            tests=len(self.tests),
            left_out=self._suite.ignored if self._suite else (),
            notices=self.notices,
            seconds=table.seconds,
        )


def project_table_of(campaign: ProjectCampaign) -> ProjectTable:
    return campaign._table


def files_of_tests(campaign: ProjectCampaign) -> list[str]:
    """The folder's Python files that are not sources, as they are now."""
    return other_python_files(campaign.folder, campaign.sources)


def changed_tests(campaign: ProjectCampaign) -> list[str]:
    """Those that have been edited, added or removed since the campaign was made."""
    if campaign._test_digests is None:
        return []
    differing = _test_digests(campaign).items() ^ campaign._test_digests.items()
    return sorted({path for path, _ in differing})


def _test_digests(campaign: ProjectCampaign) -> dict[str, str]:
    return {path: digest_of(campaign.folder / path) for path in files_of_tests(campaign)}
