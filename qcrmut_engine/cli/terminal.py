"""All drawing in the terminal. Results go to standard output, and the rest to standard error."""

import contextlib
import json
import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    Task,
    TaskProgressColumn,
    TextColumn,
    TimeRemainingColumn,
)
from rich.table import Table
from rich.text import Text

from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.forecast import format_bytes
from qcrmut_engine.campaign.plan import Plan
from qcrmut_engine.campaign.results import Mutant
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.headings import count_gates
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.improving.strengthening import Strengthened
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.counts import space_of
from qcrmut_engine.reports.headline import AnySummary, format_percent, headline_of
from qcrmut_engine.reports.text_diff import text_diff
from qcrmut_engine.reports.whole_space import whole_space_seconds
from qcrmut_engine.reports.wording import describe_strengthening, format_duration
from qcrmut_engine.suite.wording import describe_test

_SHOWN_TESTS = 2


def _console(*, stderr: bool = False) -> Console:
    # Without markup, a register named [red] stays text.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None, *, stderr: bool = False, indent: int = 0) -> None:
    """Text with an `indent` is wrapped, to keep it."""
    console = _console(stderr=stderr)
    if indent:
        margin = " " * indent
        width = max(console.width, 2 * indent)
        text = textwrap.fill(text, width, initial_indent=margin, subsequent_indent=margin)
    console.print(text, style=style, soft_wrap=True)


def show_error(message: str) -> None:
    say(f"Error: {message}", "red", stderr=True)


def show_notices(*notices: str) -> None:
    for notice in notices:
        say(f"Notice: {notice}", "yellow", stderr=True)


def show_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def show_table(header: Iterable[str], lines: Iterable[Iterable[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD)
    for number, title in enumerate(header):
        table.add_column(title, justify="right" if number else "left", overflow="fold")
    for line in lines:
        table.add_row(*map(_cell, line))
    _console().print(table)


class _TimeLeft(TimeRemainingColumn):
    """By the measured rate, or to the deadline if that comes first."""

    def __init__(self, deadline: Deadline) -> None:
        super().__init__()
        self._deadline = deadline

    def render(self, task: Task) -> Text:
        by_rate = math.inf if task.time_remaining is None else task.time_remaining
        if (left := self._deadline.seconds_left) < by_rate:
            return Text(_clock(round(left)), style="progress.remaining")
        return super().render(task)


@contextlib.contextmanager
def progress(
    title: str, *, counted: bool = True, deadline: Deadline | None = None
) -> Iterator[Callable[[int, int], None]]:
    """A progress bar, and the function that tells it how much is done out of how much."""
    console = _console(stderr=True)
    columns = (
        TextColumn(title, markup=False),
        BarColumn(),
        MofNCompleteColumn() if counted else TaskProgressColumn(),
        _TimeLeft(deadline or Deadline(None)),
    )
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show_plan(circuit: Circuit, plan: Plan) -> None:
    _show_heading(circuit, plan)
    show_table(
        ("Operator", "Space", "Budget"),
        ((operator, size, plan.budget[operator]) for operator, size in plan.space.items()),
    )
    if plan.covered:
        say("The budget reaches every mutable gate and every gap that the operators can.")
    time, memory = format_duration(plan.expected_seconds), format_bytes(plan.worker_bytes)
    say(plan.refusal or f"On {plan.executor}, expect {time}, and up to {memory} for each worker.")


def show_results(campaign: Campaign) -> None:
    summary = campaign.summary()
    plan = summary.plan
    _show_heading(campaign.circuit, plan)
    show_table(
        ("Operator", "Space", "Mutants", "Killed", "Survived", "Share killed"),
        (
            (
                name,
                plan.space[name],
                plan.budget[name],
                tally.killed,
                tally.survived,
                percent_cell(tally.score),
            )
            for name, tally in (*summary.operators.items(), ("total", summary))
        ),
    )
    _show_survivors(campaign, summary.dismissed)
    if summary.unexplained:
        survivors = plural(summary.unexplained, "survivor")
        say(f"{survivors} not explained: --explain does it, and takes longer.")
    show_score(campaign, summary)
    seed = campaign.settings.seed
    say(f"Ran on {summary.executor} in {summary.seconds:.2f} s, with seed {seed}.")


def _show_survivors(campaign: Campaign, dismissed: int) -> None:
    groups, findings = campaign.groups(), table_of(campaign).findings
    if not groups and not dismissed:
        return
    say("Survivors", "bold")
    for group, rows in zip(groups, findings.members(~findings.dismissed()), strict=True):
        if group.reason != "equivalent":
            example = campaign.mutant(int(rows[0]))
            say(f"  {group.sentence}.")
            say(f"      Such as: {example.description} [{example.id}]", "dim")
            for test in group.tests[:_SHOWN_TESTS]:
                say(f"      Add: {describe_test(test.name)}", "green")
    if equivalent := sum(group.count for group in groups if group.reason == "equivalent"):
        say(f"  {plural(equivalent, 'equivalent mutant')}, which no test can catch.", "dim")
    if dismissed:
        say(f"  {plural(dismissed, 'dismissed mutant')}.", "dim")
    if any(group.tests for group in groups):
        say("  qcrmut strengthen picks a few tests that kill them all.")
    say()


def show_score(campaign: Campaign | ProjectCampaign, summary: AnySummary) -> None:
    headline = headline_of(summary)
    say(headline.basis if headline.score is None else f"{headline.title}. {headline.basis}", "bold")
    for sentence in filter(None, (headline.counts, *headline.others)):
        say(sentence)
    if (seconds := whole_space_seconds(campaign, summary)) is not None:
        possible, time = space_of(summary)["total"], format_duration(seconds)
        say(f"--exhaustive runs all {possible:,} in {time}, for the exact score.")


def show_mutant(campaign: Campaign, mutant: Mutant, as_json: bool) -> None:
    why = mutant.explanation
    facts = {
        "id": mutant.id,
        "description": mutant.description,
        "source_line": mutant.source_line,
        "status": mutant.status,
        "killed_by": mutant.killed_by,
        "p_value": mutant.p_value,
        "shots": mutant.shots,
        "reason": why and why.reason,
        "explanation": why.sentence if why else mutant.error,
        "suggested_test": why.test.name if why and why.test else None,
        "note": mutant.note,
    }
    if as_json:
        show_json(facts | vars(mutant.mutation))
        return
    show_facts(facts)
    show_diff(text_diff(campaign.circuit, mutant.mutation).splitlines())


def show_facts(facts: Mapping[str, object]) -> None:
    for name, value in facts.items():
        if value is not None:
            say(f"{name.replace('_', ' '):<15} {value}")
    say()


def show_diff(lines: Iterable[str], indent: int = 0) -> None:
    for line in lines:
        say(" " * indent + line, {"+": "yellow", "-": "blue"}.get(line[0]))


def show_strengthening(result: Strengthened) -> None:
    summaries = {"Before": result.before.summary(), "After": result.after.summary()}
    show_table(
        ("", "Tests", "Killed", "Survived", "Score"),
        (
            (name, s.plan.tests, s.killed, s.survived, percent_cell(headline_of(s).score))
            for name, s in summaries.items()
        ),
    )
    for test in result.tests:
        say(f"  Added: {describe_test(test.name)}", "green")
    say(describe_strengthening(result), "bold")


def _show_heading(circuit: Circuit, plan: Plan) -> None:
    qubits, tests = plural(plan.qubits, "qubit"), plural(plan.tests, "test")
    instructions = f"{plural(count_gates(circuit.body), 'instruction')} ({plan.mutable:,} mutable)"
    say(f"{circuit.name}: {qubits}, {instructions}, {tests}", "bold")


def percent_cell(value: float | None) -> str | None:
    return None if value is None else format_percent(value)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "–" if value is None else str(value)
