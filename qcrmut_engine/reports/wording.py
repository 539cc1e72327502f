"""Results in plain words, the same in the terminal and in the window."""

from qcrmut_engine.analysis.cover import small_cover
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.circuits.notation import format_numbers, plural
from qcrmut_engine.improving.matrix import KillMatrix
from qcrmut_engine.improving.strengthening import Strengthened
from qcrmut_engine.reports.headline import describe_added_tests

_MOST_LISTED_TESTS = 40


def format_duration(seconds: float) -> str:
    """A rough time: `about 3 min`."""
    for unit, size, limit in (("s", 1, 90), ("min", 60, 90), ("h", 3600, 48)):
        if seconds / size < limit:
            return f"about {max(1, round(seconds / size))} {unit}"
    return f"about {seconds / 86400:,.0f} days"


def describe_strengthening(result: Strengthened) -> str:
    change = describe_added_tests(
        len(result.tests), result.before.summary(), result.after.summary()
    )
    left = len(table_of(result.after).findings.killable())
    rest = f" No test was found, within the limits, for {plural(left, 'survivor')}." if left else ""
    if not result.tests or change is None:
        return rest.strip() or "No survivor is left that a test could kill."
    return (
        f"{change}{rest} "
        "The tests record what the original circuit gives, so check that it is right."
    )


def describe_matrix(matrix: KillMatrix) -> str:
    idle = matrix.idle_tests()
    listed = format_numbers(number + 1 for number in idle[:_MOST_LISTED_TESTS])
    more = "…" if len(idle) > _MOST_LISTED_TESTS else ""
    first = f"Tests that kill nothing: {listed}{more}." if idle else "Every test kills something."
    tests = plural(len(matrix.campaign.baselines), "test")
    return f"{first} Enough for every kill: {len(small_cover(matrix.kills))} of {tests}."
