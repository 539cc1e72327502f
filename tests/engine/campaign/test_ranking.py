import numpy as np
import pytest

from qcrmut_engine import (
    Campaign,
    Explanation,
    Selection,
    Settings,
    Test,
    open_campaign,
    save_campaign,
)
from qcrmut_engine.campaign.campaign import table_of
from tests.circuits import circuit_of

CIRCUIT = "t q[2]; h q[0]; cx q[0],q[1]; cx q[1],q[2]; cz q[0],q[2];"


@pytest.fixture(scope="module")
def campaign(workers):
    return Campaign(circuit_of(3, CIRCUIT), Settings(mutants=500)).run(workers)


def test_survivors_are_ranked_and_the_groups_follow(workers):
    campaign = Campaign(circuit_of(3, CIRCUIT), Settings(mutants=500)).run(workers)
    dismissed = int(campaign.select(Selection())[0])
    campaign.dismiss(dismissed, "harmless")
    listed = list(campaign.mutants(campaign.select(Selection(status="survived"))))
    idle = [m.note is not None or m.explanation.reason == "equivalent" for m in listed]
    assert idle == sorted(idle) and sum(idle) > 1
    wanting = listed[: idle.index(True)]
    operators = [mutant.mutation.operator for mutant in wanting]
    order = ["delete", "name", "attribute", "insert"]
    assert operators == sorted(operators, key=order.index) and len(set(operators)) > 2

    rows = [mutant.row for mutant in listed]
    firsts = [
        rows.index(campaign.select(Selection(reason=group.reason, place=group.place))[0])
        for group in campaign.groups()
    ]
    assert firsts == sorted(firsts) and firsts[0] == 0
    assert campaign.groups()[-1].reason == "equivalent"


def test_a_group_offers_fewer_tests_than_its_members_and_they_kill_it(campaign, workers):
    saved = 0
    for group in filter(lambda group: group.tests, campaign.groups()):
        rows = campaign.select(Selection(reason=group.reason, place=group.place))
        own = {mutant.explanation.test for mutant in campaign.mutants(rows)}
        assert len(group.tests) <= len(own)
        saved += len(own) - len(group.tests)
        after = campaign.extended(group.tests)
        list(after.stream(workers))
        assert {mutant.status for mutant in after.mutants(rows)} == {"killed"}
    assert saved > 2


def test_a_saved_campaign_offers_the_same_tests(campaign, workers, tmp_path):
    streamed = Campaign(campaign.circuit, campaign.settings)
    save_campaign(streamed, tmp_path / "during.qcrmut")
    streamed.run(workers)
    save_campaign(streamed, tmp_path / "after.qcrmut")
    for name in ("during", "after"):
        assert open_campaign(tmp_path / f"{name}.qcrmut").groups() == campaign.groups()


def test_ties_do_not_depend_on_the_order_of_explaining(campaign, workers):
    explanations = [Explanation("phase-blind", Test(state)) for state in ("+++", "rrr")]
    rows = campaign.select(Selection(reason="phase-blind", place="inside"))[:2]
    offered = []
    for order in ([0, 1], [1, 0]):
        fresh = Campaign(campaign.circuit, campaign.settings)
        list(fresh.stream(workers))
        for at in order:
            table_of(fresh).findings.record(np.array([rows[at]]), [explanations[at]])
        offered.append(fresh.groups()[0].tests)
    assert offered[0] == offered[1] == (Test("+++"), Test("rrr"))
