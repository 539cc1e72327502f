from dataclasses import replace

from qcrmut_engine import Campaign, Settings
from qcrmut_engine.frontend.wording import headline_of
from tests.circuits import ghz


def test_a_fraction_outside_the_interval_is_explained(workers):
    summary = Campaign(ghz(3), Settings(mutants=80)).run(workers).summary()
    inside, outside = (
        headline_of(replace(summary, score=share)).counts
        for share in (summary.estimate.value, summary.estimate.low - 1)
    )
    assert ("rarer operators" in inside, "rarer operators" in outside) == (False, True)
