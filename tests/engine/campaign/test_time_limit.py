import contextlib
from dataclasses import replace

import numpy as np
import pytest

from qcrmut_engine import Campaign, Settings, load, open_campaign, plan, save_campaign
from qcrmut_engine.analysis.verdicts import KILLED, PENDING, SURVIVED
from qcrmut_engine.campaign import timing
from qcrmut_engine.campaign.campaign import forecast_of, table_of
from qcrmut_engine.campaign.notices import TIME_OFFER
from qcrmut_engine.campaign.plan import expecting
from tests.circuits import qasm

LADDER = "".join(f"h q[{q}];cx q[{q}],q[{q + 1}];" for q in range(3))


@pytest.fixture
def circuit(tmp_path):
    path = tmp_path / "ladder.qasm"
    path.write_text(qasm(4, LADDER * 4))
    return load(path)


def test_stopped_campaigns_cover_the_score_though_it_depends_on_the_site(circuit):
    whole = table_of(Campaign(circuit, Settings(exhaustive=True)))
    chance = np.where(whole.records["position"] < 12, 0.95, 0.4)
    truth = np.where(np.random.default_rng(0).random(len(whole)) < chance, KILLED, SURVIVED)
    score, covered, widths = 100 * np.mean(truth == KILLED), 0, []
    for seed in range(60):
        table = table_of(Campaign(circuit, Settings(mutants=2000, seed=seed)))
        order = table.pending_by_site(to_the_end=bool(seed % 2))
        status = truth[table.sample.indices]
        in_flight = order[500:700]
        done = np.concatenate([order[:500], in_flight[status[in_flight] == KILLED]])
        table.verdicts["status"][done] = status[done]
        found = table.estimate()
        covered += found.low <= score <= found.high
        widths.append(found.high - found.low)
    assert covered >= 53 and max(widths) < 18


def test_every_operator_is_among_the_first_mutants(circuit):
    table = table_of(Campaign(circuit, Settings(exhaustive=True)))
    operators = table.records["operator"]
    for order in (table.pending(), table.pending_by_site(to_the_end=False)):
        assert sorted(order) == list(range(len(table)))
        assert set(operators[order[:16]]) == set(operators)


def test_a_stopped_campaign_reopens_with_its_interval_and_executor(circuit, workers, tmp_path):
    campaign = Campaign(circuit, Settings(exhaustive=True, jobs=1, inputs="zero"))
    assert campaign.plan.executor == "fast"
    save_campaign(campaign, tmp_path / "c.qcrmut")
    with contextlib.closing(campaign.stream(workers)) as batches:
        next(batches)
    found = campaign.summary().estimate
    assert campaign.summary().pending and found.high - found.low < 15
    assert open_campaign(campaign.path).summary().estimate == found
    campaign.plan = replace(campaign.plan, executor="aer")
    save_campaign(campaign, tmp_path / "aer.qcrmut")
    assert forecast_of(open_campaign(campaign.path)).executor.name == "aer"


def test_a_run_ends_when_its_time_is_up(circuit, workers):
    campaign = Campaign(circuit, Settings(mutants=20, time=1e-9)).run(workers)
    assert (table_of(campaign).verdicts["status"] == PENDING).all()
    campaign.settings = replace(campaign.settings, time=600)
    assert not campaign.run(workers).summary().pending


@pytest.mark.parametrize(
    ("budget", "seconds", "offered"),
    [({}, 121, True), ({}, 119, False), ({"time": 5}, 121, False), ({"mutants": 9}, 121, False)],
)
def test_only_a_long_automatic_budget_is_offered_a_limit(circuit, budget, seconds, offered):
    settings = Settings(**budget)
    notices = expecting(plan(circuit, settings), settings, seconds).notices
    assert (TIME_OFFER in notices) == offered


def test_a_measurement_replaces_the_formula_and_its_offer(circuit, monkeypatch):
    settings = Settings()
    a_year = expecting(plan(circuit, settings), settings, 3e7)
    monkeypatch.setattr(timing, "plan", lambda *_: a_year)
    monkeypatch.setattr(timing, "_ENOUGH_SECONDS", 0)
    monkeypatch.setattr(timing, "_MOST_SECONDS", 600)
    measured = timing.measured_plan(circuit, settings)
    assert measured.expected_seconds < a_year.expected_seconds
    assert TIME_OFFER in a_year.notices and TIME_OFFER not in measured.notices
