"""The score, the order of the survivors, and the kill matrix, in the room that they have."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from qcrmut_engine.frontend.wording import format_percent
from tests.circuits import qasm


def test_one_score_leads_and_the_whole_space_is_a_click_away(user, window, campaign):
    panel, estimate = window.score, campaign.summary().estimate
    assert panel.score.text() == f"Score {format_percent(estimate.value)}"
    assert (
        f"{format_percent(estimate.low)} to {format_percent(estimate.high)}" in panel.basis.text()
    )
    user.until(lambda: panel.plot.chart and panel.plot.chart.points[-1][1] == estimate.value)

    user.click("Get the exact score")
    user.settle()
    summary = window.document.results.summary
    assert summary.killed + summary.survived == summary.plan.space["total"]
    before = format_percent(summary.score)
    assert panel.score.text() == f"Score {before}" and panel.basis.text().startswith("Exact")
    assert not panel.run_all.isVisible()

    user.tab(window.tabs, "Why they survive")
    user.until(lambda: window.survivors.widget().isVisible())
    user.click("Add", window.survivors)
    user.settle()
    after = panel.score.text().removeprefix("Score ")
    assert f"the score goes from {before} to {after}." in window.banner.message.text()


def test_mutants_that_need_no_test_are_folded_away(user, window, tmp_path):
    (path := tmp_path / "phases.qasm").write_text(qasm(2, "h q[0]; cz q[0],q[1]; t q[1];"))
    user.drop(path)
    user.set_budget(80)
    user.run()
    mutants, equivalent = window.mutants, window.document.results.summary.reasons["equivalent"]
    listed = user.listed()
    assert equivalent and len(listed) == 80 - equivalent
    assert mutants.current == listed[0] and listed[0].mutation.operator == "delete"
    assert mutants.folded.text().startswith(f"{equivalent} equivalent or dismissed")

    user.click("Dismiss…")
    user.answer("harmless")
    assert user.listed()[0].note == mutants.current.note == "harmless"
    user.press("F8")
    assert mutants.current == listed[1]

    user.click("Unfold", mutants)
    survivors = [mutant for mutant in user.listed() if mutant.status == "survived"]
    last = survivors[-equivalent - 1 :]
    assert all(m.note or m.explanation.reason == "equivalent" for m in last)
    assert mutants.model.rowCount() == 80
    user.click("Fold away", mutants)
    assert len(user.listed()) == 80 - equivalent - 1

    user.tab(window.tabs, "Why they survive")
    user.until(lambda: window.survivors.widget().isVisible())
    folded = window.survivors.widget().layout().count()
    user.click("Unfold", window.survivors)
    user.settle()
    assert window.survivors.widget().layout().count() > folded


def test_the_matrix_names_what_is_under_the_pointer(user, window, campaign):
    panel = window.matrix
    user.tab(window.tabs, "Kill matrix")
    user.click("Compute")
    plot = panel.plot
    user.until(lambda: plot.image and plot.image.size() == plot.size())
    assert [name[:2] for name in plot.chart.names] == ["1:", "2:"]
    seen = set()
    for test, y in enumerate((plot.height() // 5, plot.height() * 3 // 5)):
        for x in range(plot.width() // 3, plot.width() - 20, 23):
            colors = {QColor(plot.image.pixelColor(x + by, y)).alpha() for by in (-2, 0, 2)}
            if len(colors) > 1:  # the edge of a cell
                continue
            QTest.mouseMove(plot, QPoint(x, y))
            assert panel.about_test.text().startswith(f"Test {plot.chart.names[test]} ")
            about = panel.about_mutant.text()
            row = campaign.find(about.rpartition("[")[2].partition("]")[0])
            is_filled = colors == {255}
            assert about.startswith("Kills") == is_filled == panel.matrix.kills[row, test]
            seen.add(is_filled)
    assert seen == {True, False}


def test_the_reason_and_the_score_are_whole_in_a_small_window(user, window, campaign):
    window.resize(1280, 720)
    user.click("Add this test")  # which brings a banner
    user.settle()
    table, panel = window.mutants.table, window.score
    reason = [column.title for column in window.mutants.model.columns].index("Reason")
    right = table.columnViewportPosition(reason) + table.columnWidth(reason)
    assert right <= table.viewport().width()

    handle = window.workbench.splitters["work"].handle(1)
    for by in (0, -400):
        user.drag(handle, handle.rect().center(), handle.rect().center() + QPoint(0, by))
        user.settle()
        for label in (panel.basis, panel.words):
            assert label.height() >= label.heightForWidth(label.width())
        assert not panel.verticalScrollBar().isVisible()
    assert not panel.plot.isVisible() or panel.plot.height() >= 100
