from PySide6.QtWidgets import QLabel

from qcrmut_engine import Explanation, load_suite
from qcrmut_engine.campaign.campaign import table_of


def test_add_this_test_kills_the_survivor_on_show(user, window, campaign):
    survivor, before = window.mutants.current, campaign.summary()
    assert survivor.explanation.sentence in window.inspector.verdict.text()
    user.click("Add this test")
    user.settle()
    *earlier, added = window.document.campaign.tests
    assert (tuple(earlier), added.name) == (campaign.tests, survivor.explanation.test.name)
    assert (window.mutants.current.id, window.mutants.current.status) == (survivor.id, "killed")
    assert window.document.results.summary.score > before.score
    assert not window.document.stale
    assert "original circuit" in window.banner.message.text()


def test_a_dismissal_outlives_a_run_and_can_be_taken_back(user, window, campaign):
    survivor = window.mutants.current
    user.click("Dismiss…")
    user.answer("=harmless")
    user.run()
    summary = window.document.results.summary
    assert summary.adjusted_score > summary.score
    user.click("Dismissed 1")
    assert [(m.id, m.note) for m in user.listed()] == [(survivor.id, "=harmless")]
    user.click("Take back")
    assert user.listed() == []


def test_groups_strengthening_the_matrix_and_suite_files(user, window, campaign, tmp_path):
    user.tab(window.tabs, "Why they survive")
    group = window.survivors.groups[0]
    user.until(lambda: window.survivors.widget().isVisible())
    user.click("Show", window.survivors)
    assert [m.explanation.reason for m in user.listed()] == [group.reason] * group.count

    user.click("Strengthen suite")
    user.accept(user.dialog())
    strong = window.document.campaign
    assert strong.summary().adjusted_score == 100
    assert "to 100.0%" in window.banner.message.text()
    user.menu("Suite", "Save suite")
    user.pick_file(tmp_path / "suite.json")
    assert load_suite(tmp_path / "suite.json") == strong.tests
    user.menu("Suite", "Export for pytest")
    user.pick_file(tmp_path / "test_ghz.py")
    assert (tmp_path / "test_ghz.py").read_text().count("    case(") == len(strong.tests)

    user.tab(window.tabs, "Kill matrix")
    user.click("Compute")
    user.until(lambda: window.matrix.plot.image)
    user.click("Minimise suite")
    user.settle()
    assert len(window.document.campaign.tests) < len(strong.tests)
    assert window.document.results.summary.killed == strong.summary().killed
    user.menu("Suite", "Load suite")
    user.pick_file(tmp_path / "suite.json")
    assert window.document.settings.suite == strong.tests


def test_basis_blind_survivors_are_grouped_listed_and_explained(user, window, campaign):
    why, survivor = Explanation("basis-blind"), window.mutants.current
    table_of(campaign).findings.record([survivor.row], [why])
    user.tab(window.tabs, "Why they survive")
    user.until(lambda: window.survivors.widget().isVisible())
    words = window.survivors.widget().findChildren(QLabel)
    card = next(label for label in words if label.text() == why.sentence).parent()
    user.click("Show", card)
    assert {m.explanation.reason for m in user.listed()} == {"basis-blind"}
    assert "basis-blind" in window.filters.group.text()
    user.click_line(window.mutants.table, 0)
    assert why.sentence in window.inspector.verdict.text()
