"""A project's results in the terminal."""

from collections import defaultdict

from qcrmut_engine.circuits.notation import format_numbers, plural
from qcrmut_engine.cli.terminal import (
    percent_cell,
    say,
    show_diff,
    show_facts,
    show_json,
    show_score,
    show_table,
)
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.ranking import needs_a_test
from qcrmut_engine.project.results import ProjectMutant, ProjectSummary
from qcrmut_engine.reports.project_facts import mutant_facts
from qcrmut_engine.reports.source_diff import diff_lines, source_diff
from qcrmut_engine.reports.telling import first_to_show, why_undetected

_MOST_FILES = 20
_MOST_SURVIVORS = 4
_MOST_FUNCTIONS = 8
_IN_THE_DIFF = ("original", "replacement", "column", "end_line", "end_column")


def show_project(campaign: ProjectCampaign) -> None:
    summary, name = campaign.summary(), campaign.folder.name
    if not campaign.tests:
        say(f"{name}: the original has not run yet, so there are no mutants.", "bold")
        return
    say(f"{name}: {plural(summary.tests, 'test')}, {plural(len(campaign), 'mutant')}", "bold")
    if not len(campaign):
        return
    _show_files(summary)
    wanting = list(filter(needs_a_test, campaign.mutants()))
    _show_survivors(campaign, [mutant for mutant in wanting if mutant.status == "survived"])
    _show_not_covered([mutant for mutant in wanting if mutant.status == "not-covered"])
    if summary.unexplained:
        survivors = plural(summary.unexplained, "survivor")
        say(f"{survivors} not explained: --explain does it, and takes longer.")
    show_score(campaign, summary)
    say(f"The verdicts took {summary.seconds:.1f} s, with seed {campaign.settings.seed}.")


def _show_files(summary: ProjectSummary) -> None:
    files = summary.files
    worst = sorted(files, key=lambda file: -files[file].survived - files[file].not_covered)
    tallies = [(file, files[file]) for file in sorted(worst[:_MOST_FILES])]
    if len(files) > 1:
        rest = len(files) - len(tallies)
        tallies.append((f"total, with {rest:,} more" if rest else "total", summary))
    rare = [count for count in ("errors", "pending") if getattr(summary, count)]
    counts = ("killed", "survived", "not_covered", *rare)
    show_table(
        ("File", *(count.replace("_", " ").capitalize() for count in counts), "Share killed"),
        (
            (
                file,
                *(getattr(tally, count) for count in counts),
                percent_cell(tally.score),
            )
            for file, tally in tallies
        ),
    )


def _show_survivors(campaign: ProjectCampaign, survivors: list[ProjectMutant]) -> None:
    shown = first_to_show(survivors, _MOST_SURVIVORS)
    if not shown:
        return
    more = f": {len(shown)} of {len(survivors):,}. --html F shows them all on the source."
    say(f"Survivors{more if len(survivors) > len(shown) else ''}", "bold")
    for mutant in shown:
        patch = mutant.patch
        say(f"  {patch.file}:{patch.line}  [{patch.id}]", "cyan")
        show_diff(diff_lines(campaign.sources[patch.file], patch), indent=4)
        if why := why_undetected(mutant):
            say(why, "dim", indent=4)
    say()


def _show_not_covered(mutants: list[ProjectMutant]) -> None:
    lines = defaultdict(set)
    for patch in (mutant.patch for mutant in mutants):
        lines[patch.file, patch.function_line, patch.function].add(patch.line)
    if not lines:
        return
    say("No test reaches", "bold")
    for (file, _, function), numbers in list(lines.items())[:_MOST_FUNCTIONS]:
        say(f"  {file}:{format_numbers(sorted(numbers))}  in {function}", "cyan")
    if len(lines) > _MOST_FUNCTIONS:
        say(f"  and lines of {plural(len(lines) - _MOST_FUNCTIONS, 'more function')}")
    say()


def show_project_mutant(campaign: ProjectCampaign, mutant: ProjectMutant, as_json: bool) -> None:
    facts = mutant_facts(mutant)
    diff = source_diff(campaign.sources[mutant.patch.file], mutant.patch)
    if as_json:
        show_json(facts | {"reached_by": mutant.reached_by, "diff": diff})
        return
    if mutant.status == "survived" and mutant.explanation is None:
        facts["explanation"] = "None yet. qcrmut resume finds it, by running the project's tests."
    facts["tests"] = ", ".join(mutant.reached_by) or "None reaches it."
    show_facts({name: facts[name] for name in facts if name not in (*_IN_THE_DIFF, "dismissed")})
    show_diff(diff.removesuffix("\n").split("\n"))
