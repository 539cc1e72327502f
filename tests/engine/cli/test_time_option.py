import pytest

from qcrmut_engine import Campaign


@pytest.fixture
def time_runs_out(monkeypatch):
    """A time limit ends after the first batch."""
    stream = Campaign.stream

    def one_batch(campaign, workers, deadline):
        for rows in stream(campaign, workers, deadline):
            yield rows
            if campaign.settings.time:
                deadline.set()

    monkeypatch.setattr(Campaign, "stream", one_batch)


def test_running_out_of_time_is_a_success_that_resumes(qcrmut, bell, tmp_path, time_runs_out):
    file = tmp_path / "bell.qcrmut"
    options = ("--mutants", 200, "--executor", "aer", "--jobs", 1, "--inputs", "00", "--json")
    first = qcrmut("run", bell, *options, "--time", "9m", "--save", file, "--fail-under", 0)
    assert first.json()["pending"] and first.json()["estimate"]["value"] is not None
    assert "The time ran out. `qcrmut resume`" in first.err
    second = qcrmut("resume", file, "--time", "9m", "--json", "--fail-under", 0)
    assert 0 < second.json()["pending"] < first.json()["pending"]
    assert qcrmut("resume", file, "--json", "--no-explain").json()["pending"] == 0


def test_a_stopped_campaign_fails_by_its_estimate(qcrmut, time_runs_out):
    options = ("--exhaustive", "--jobs", 1, "--inputs", "zero", "--time", "9m", "--json")
    result = qcrmut("run", "example:ghz", *options, "--fail-under", 100, code=1)
    assert f"The estimated score, {int(result.json()['estimate']['value'])}." in result.err


def test_a_limit_is_refused_where_it_cannot_hold(qcrmut, bell):
    assert "not a length of time" in qcrmut("run", bell, "--time", "soon", code=2).err
    for command in ("suite", "study"):
        assert "is for run and resume" in qcrmut(command, bell, "--time", "5", code=2).err
