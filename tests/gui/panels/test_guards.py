from qcrmut_engine import Test, save_suite
from qcrmut_gui.panels.suite_cells import BASIS, EXPECTED, INPUT, MEASURED, SHOTS
from tests.circuits import qasm
from tests.gui.panels.test_suite_panel import cells, edit


def rewrite(user, path, qubits, body):
    before = user.window.document.circuit
    path.write_text(qasm(qubits, body))
    user.menu("File", "Reload")
    user.until(lambda: user.window.document.circuit is not before)
    user.settle()


def test_an_added_test_fails_a_changed_circuit_until_that_is_accepted(
    user, window, campaign, ghz_file
):
    user.click("Add this test")
    user.settle()
    guarded = window.document.settings.suite
    rewrite(user, ghz_file, 3, "ry(1) q[0];rx(2) q[1];ry(0.4) q[2];")
    user.run()
    assert "recorded for 1 test" in user.error() and ", now " in user.error()
    user.click("Accept new values", window.banner)
    accepted = window.document.settings.suite
    assert accepted[-1].recorded != guarded[-1].recorded
    user.press("Ctrl+Z")
    assert window.document.settings.suite == guarded

    user.tab(window.tabs, "Tests")
    assert cells(window.suite, EXPECTED)[-1].startswith("changed: ")
    user.click(window.suite.repairs.accept)
    assert window.document.settings.suite == accepted
    user.run()
    assert not window.document.stale and not window.document.results.summary.pending


def test_undoing_strengthen_puts_back_the_suite_the_score_and_no_banner(user, window, campaign):
    document = window.document
    before = document.results.summary
    user.click("Strengthen suite")
    user.accept(user.dialog())
    strong = document.campaign
    user.press("Ctrl+Z")
    user.settle()
    assert (document.campaign, document.results.summary) == (campaign, before)
    assert document.settings.inputs == "000,101"
    assert not document.stale and not window.banner.isVisible()

    user.click("Dismiss…")
    user.answer("harmless")
    user.menu("Edit", "Redo")
    assert document.campaign is strong and not document.stale
    assert document.results.summary.adjusted_score == 100
    assert [m.note for m in strong.mutants() if m.note] == ["harmless"]


def test_outcomes_are_typed_or_recorded_and_go_when_the_test_is_changed(user, window, ghz):
    user.press("Ctrl+3")
    suite = window.suite
    user.type(suite.inputs, "000,00+")
    edit(user, 1, EXPECTED, "01")
    assert "measures 3 bits" in suite.problem.text()
    edit(user, 1, EXPECTED, "111")
    user.run()
    assert "fails test 2 (input |0 0 +⟩)" in user.error()
    edit(user, 1, EXPECTED, "000")
    user.click_line(suite.table, 0)
    user.click(suite.record)
    user.settle()
    edit(user, 0, SHOTS, "50")
    assert cells(suite, EXPECTED) == ["recorded 000: 0.5, 111: 0.5", "000"]
    edit(user, 0, BASIS, "XXX")
    assert cells(suite, EXPECTED)[0] == "auto" and "Record it" in suite.problem.text()


def test_tests_are_mended_when_qubits_come_and_go(user, window, ghz, ghz_file, tmp_path):
    user.press("Ctrl+3")
    suite = window.suite
    user.type(suite.inputs, "10l,001")
    edit(user, 0, BASIS, "XYZ")
    edit(user, 1, MEASURED, "0,2")
    rewrite(user, ghz_file, 4, "h q;")
    assert suite.repairs.words.text() == "The circuit does not fit 2 tests."
    edit(user, 0, INPUT, "10")
    assert "Write 4 letters" in suite.problem.text()
    edit(user, 0, INPUT, "110l")
    edit(user, 0, BASIS, "XXYZ")
    assert suite.repairs.words.text() == "The circuit does not fit 1 test."
    user.click("Fit to circuit")
    assert cells(suite, INPUT) == ["|1 1 0 −i⟩", "|0001⟩"] and ghz.problem is None

    rewrite(user, ghz_file, 2, "h q;")
    assert cells(suite, MEASURED)[1] == "0,2"
    user.click("Fit to circuit")
    assert ghz.settings.suite == (Test("0l", "YZ"), Test("01", measured=(0,)))

    save_suite([Test("+")], tmp_path / "narrow.json")
    user.menu("Suite", "Load suite")
    user.pick_file(tmp_path / "narrow.json")
    assert "Write 2 letters" in user.error()
    user.click("Load and fit")
    assert ghz.settings.suite == (Test("0+"),)
