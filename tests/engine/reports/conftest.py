import pytest

from qcrmut_engine import Campaign, Settings, Test
from tests.circuits import ghz


@pytest.fixture
def finished(workers):
    campaign = Campaign(ghz(), Settings(mutants=60, suite=[Test("000"), Test("011")])).run(workers)
    campaign.explain(workers=workers)
    return campaign
