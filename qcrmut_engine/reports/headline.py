"""The one score that leads every result, and the words that go with it.

It is the score of the whole space. A sample's own share of kills is not: the budget gives the
small operators more than their share, and an unfinished project has all of its not-covered mutants.
"""

from dataclasses import dataclass

from qcrmut_engine.campaign.results import Summary
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.project.results import ProjectSummary
from qcrmut_engine.reports.counts import not_covered, scored, space_of

AnySummary = Summary | ProjectSummary


@dataclass(frozen=True)
class Headline:
    """`basis` says what `score` rests on, with its interval. It holds no other percentage.

    `counts` has none at all. `others` are the secondary scores, each with its name.
    """

    score: float | None
    basis: str
    counts: str
    others: tuple[str, ...]

    @property
    def title(self) -> str:
        return "No score yet" if self.score is None else f"Score {format_percent(self.score)}"


def format_percent(value: float) -> str:
    """One decimal, never rounded to a 0% or 100% that is not so."""
    return f"{value if value in (0, 100) else min(max(value, 0.1), 99.9):.1f}%"


def headline_of(summary: AnySummary) -> Headline:
    estimate, possible = summary.estimate, space_of(summary)["total"]
    if estimate is None:
        score, basis = None, "No mutant has run to a verdict, so there is no score."
    elif is_exact(summary):
        score, basis = summary.score, "Exact: it counts every possible mutant."
    else:
        interval = f"{format_percent(estimate.low)} to {format_percent(estimate.high)}"
        score = estimate.value
        basis = (
            f"Estimated for all {plural(possible, 'possible mutant')} (95% interval: {interval})."
        )
    return Headline(score, basis, _counts(summary), _others(summary))


def is_exact(summary: AnySummary) -> bool:
    """Whether the score leaves no doubt, as every mutant that can be scored is."""
    return summary.estimate is not None and summary.estimate.low == summary.estimate.high


def describe_added_tests(count: int, before: AnySummary, after: AnySummary) -> str | None:
    """What the tests did to the score, if there is one on both sides."""
    old, new = headline_of(before).score, headline_of(after).score
    if old is None or new is None:
        return None
    change = (
        f"With {plural(count, 'more test')}, the score goes from "
        f"{format_percent(old)} to {format_percent(new)}."
    )
    if is_exact(after):
        return change
    return f"{change} The tests were picked for this sample, so that estimate may be high."


def _counts(summary: AnySummary) -> str:
    sentences = []
    if summary.estimate:
        mutants = plural(scored(summary), "mutant" if is_exact(summary) else "sampled mutant")
        unreached = f", and never reach {not_covered(summary):,}" if not_covered(summary) else ""
        sentences.append(f"The tests killed {summary.killed:,} of {mutants}{unreached}.")
        if _share_is_misleading(summary):
            sentences.append("The sample has more than its share of the rarer operators.")
    if summary.errors and isinstance(summary, ProjectSummary):
        sentences.append(f"Not scored, for an error: {plural(summary.errors, 'mutant')}.")
    elif summary.errors:
        sentences.append(f"{plural(summary.errors, 'mutant')} could not be run.")
    if summary.pending:
        sentences.append(f"Still pending: {summary.pending:,}.")
    return " ".join(sentences)


def _share_is_misleading(summary: AnySummary) -> bool:
    """Whether a reader who divides the counts would land outside the interval."""
    estimate, share = summary.estimate, summary.score
    if estimate is None or share is None or summary.pending or is_exact(summary):
        return False
    return not estimate.low <= share <= estimate.high


def _others(summary: AnySummary) -> tuple[str, ...]:
    sentences = []
    adjusted = summary.adjusted_score
    # That of an unfinished run leans to whichever verdicts come first.
    if adjusted is not None and adjusted != summary.score and not summary.pending:
        whose = "Adjusted score" if is_exact(summary) else "Adjusted score of the sample"
        left_out = "equivalent and dismissed" if summary.dismissed else "equivalent"
        sentences.append(f"{whose}, without {left_out} mutants: {format_percent(adjusted)}.")
    if isinstance(summary, Summary) and summary.false_kill_rate is not None:
        rate = f"{summary.false_kill_rate:.0f}%"
        sentences.append(f"The chi2-raw judge would kill the unchanged circuit {rate} of the time.")
    return tuple(sentences)
