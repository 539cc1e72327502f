"""All drawing in the terminal. Results go to standard output, and the rest to standard error."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from rich.table import Table

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.plan import Plan
from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.reports.words import describe_score, format_duration

_SHOWN_SURVIVORS = 10


def _console(*, stderr: bool = False) -> Console:
    # Without markup, a register named [red] stays text.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None, *, stderr: bool = False) -> None:
    _console(stderr=stderr).print(text, style=style, soft_wrap=True)


def show_error(message: str) -> None:
    say(f"Error: {message}", "red", stderr=True)


def show_notices(notices: Iterable[str]) -> None:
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


@contextlib.contextmanager
def progress(title: str, total: int, done: int = 0) -> Iterator[Callable[[int], None]]:
    """A progress bar, and the function that advances it."""
    console = _console(stderr=True)
    columns = (
        TextColumn(title, markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda count: bar.advance(task, count)


def show_plan(circuit: Circuit, plan: Plan) -> None:
    _show_heading(circuit, plan)
    show_table(
        ("Operator", "Space", "Budget"),
        ((operator, size, plan.budget[operator]) for operator, size in plan.space.items()),
    )
    if plan.covered:
        say("The budget reaches every mutable gate and every gap that the operators can.")
    say(f"Expected time: {format_duration(plan.expected_seconds)}.")


def show_results(campaign: Campaign) -> None:
    summary, plan = campaign.summary(), campaign.plan
    _show_heading(campaign.circuit, plan)
    show_table(
        ("Operator", "Space", "Mutants", "Killed", "Survived", "Score"),
        (
            (name, plan.space[name], plan.budget[name], tally.killed, tally.survived, tally.score)
            for name, tally in (*summary.operators.items(), ("total", summary))
        ),
    )
    if summary.survived:
        say("Survivors", "bold")
        rows = campaign.select(Selection(status="survived"))
        for mutant in campaign.mutants(rows[:_SHOWN_SURVIVORS]):
            say(f"  {mutant.id:<30} {mutant.description}")
        if summary.survived > _SHOWN_SURVIVORS:
            say(f"  … and {summary.survived - _SHOWN_SURVIVORS:,} more; --csv FILE lists them all.")
        say()
    say(describe_score(summary), "bold")
    say(
        f"Ran on {summary.executor} in {summary.seconds:.2f} s, with seed {campaign.settings.seed}."
    )


def _show_heading(circuit: Circuit, plan: Plan) -> None:
    say(
        f"{circuit.name}: {plural(plan.qubits, 'qubit')}, "
        f"{plural(plan.instructions, 'instruction')} ({plan.mutable:,} mutable), "
        f"{plural(plan.tests, 'test')}",
        "bold",
    )


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
