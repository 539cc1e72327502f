"""Results in plain words, the same in the terminal and in the window."""

from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.campaign.results import Summary
from qcrmut_engine.circuits.notation import format_numbers, plural
from qcrmut_engine.improving.cover import small_cover
from qcrmut_engine.improving.matrix import KillMatrix
from qcrmut_engine.improving.strengthening import Strengthened
from qcrmut_engine.project.results import ProjectSummary
from qcrmut_engine.reports.counts import not_covered, scored, space_of

_MOST_LISTED_TESTS = 40


def format_percent(value: float) -> str:
    """One decimal, never rounded to a 0% or 100% that is not so."""
    return f"{value if value in (0, 100) else min(max(value, 0.1), 99.9):.1f}%"


def describe_score(summary: Summary | ProjectSummary) -> str:
    """The score and the estimate, in a few sentences."""
    if summary.score is None:
        sentences = ["No mutant has a verdict, so there is no score."]
    else:
        mutants = plural(scored(summary), "mutant")
        score = format_percent(summary.score)
        unreached = f", and never reach {not_covered(summary):,}" if not_covered(summary) else ""
        sentences = [f"The tests killed {summary.killed:,} of {mutants} ({score}){unreached}."]
        estimate = summary.estimate
        if estimate and estimate.low < estimate.high:
            value, low, high = map(format_percent, (estimate.value, estimate.low, estimate.high))
            sentences.append(
                f"Of all {space_of(summary)['total']:,} possible mutants "
                f"they would kill about {value} (95% interval: {low} to {high})."
            )
        elif estimate:
            sentences.append("That is every possible mutant.")
    if summary.adjusted_score is not None and summary.adjusted_score != summary.score:
        left_out = "equivalent and dismissed" if summary.dismissed else "equivalent"
        sentences.append(f"Without {left_out} mutants: {format_percent(summary.adjusted_score)}.")
    if summary.errors and isinstance(summary, ProjectSummary):
        sentences.append(f"Not scored, for an error: {plural(summary.errors, 'mutant')}.")
    elif summary.errors:
        sentences.append(f"{plural(summary.errors, 'mutant')} could not be run.")
    if summary.pending:
        sentences.append(f"Still pending: {summary.pending:,}.")
    if isinstance(summary, Summary) and summary.false_kill_rate is not None:
        rate = f"{summary.false_kill_rate:.0f}%"
        sentences.append(f"The chi2-raw judge would kill the unchanged circuit {rate} of the time.")
    return " ".join(sentences)


def format_duration(seconds: float) -> str:
    """A rough time: `about 3 min`."""
    for unit, size, limit in (("s", 1, 90), ("min", 60, 90), ("h", 3600, 48)):
        if seconds / size < limit:
            return f"about {max(1, round(seconds / size))} {unit}"
    return f"about {seconds / 86400:,.0f} days"


def describe_strengthening(result: Strengthened) -> str:
    before, after = result.before.summary(), result.after.summary()
    left = len(table_of(result.after).findings.killable())
    rest = f" No test was found, within the limits, for {plural(left, 'survivor')}." if left else ""
    if not result.tests or before.adjusted_score is None or after.adjusted_score is None:
        return rest.strip() or "No survivor is left that a test could kill."
    return (
        f"With {plural(len(result.tests), 'more test')}, the adjusted score goes from "
        f"{format_percent(before.adjusted_score)} to {format_percent(after.adjusted_score)}.{rest} "
        "New tests expect what the original circuit gives, so check that it is right."
    )


def describe_matrix(matrix: KillMatrix) -> str:
    idle = matrix.idle_tests()
    listed = format_numbers(number + 1 for number in idle[:_MOST_LISTED_TESTS])
    more = "…" if len(idle) > _MOST_LISTED_TESTS else ""
    first = f"Tests that kill nothing: {listed}{more}." if idle else "Every test kills something."
    tests = plural(len(matrix.campaign.baselines), "test")
    return f"{first} Enough for every kill: {len(small_cover(matrix.kills))} of {tests}."
