"""A campaign of format 2: with mutants and a lock inside blocks, noise and a rounded test."""

import shutil
from pathlib import Path

from qcrmut_engine import open_campaign, write_csv

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v2"


def test_it_opens_whole_and_resumes(workers, tmp_path):
    campaign = open_campaign(shutil.copy(FIXTURES / "campaign.qcrmut", tmp_path))
    assert [lock.positions for lock in campaign.circuit.locks] == [(10,)]
    assert [campaign.circuit.body[at].line for at in (7, 9)] == [8, 10]
    assert campaign.tests[0].rounding == 0.005
    for name in ("unfinished", "finished"):
        write_csv(campaign, tmp_path / "mutants.csv")
        assert (tmp_path / "mutants.csv").read_bytes() == (FIXTURES / f"{name}.csv").read_bytes()
        campaign.run(workers)
