import math
import shlex

import pytest
from PySide6.QtWidgets import QApplication

from qcrmut_engine import Settings
from qcrmut_engine.cli import main
from qcrmut_engine.frontend.wording import format_duration
from qcrmut_gui.panels.suite_cells import BASIS
from tests.circuits import qasm
from tests.gui.user import SHIFT, tip


def field(user, name):
    panel = user.window.settings
    return getattr(panel if name in ("seed", "mutants") else user.more_settings(), name)


def test_every_control_changes_its_setting_and_undo_restores_it(user, window, ghz):
    panel = window.settings
    assert not panel.advanced.sampler.isVisible()
    more = user.more_settings()
    user.choose(panel.budget, "A number")
    typed = {"seed": "7", "mutants": "1,000", "share": "10%", "angles": "pi/3, 0.5"}
    for name, text in (typed | {"alpha": "0.01", "shots": "200", "jobs": "3"}).items():
        user.type(field(user, name), text)
    user.choose(more.sampler, "uniform")
    user.choose(more.judge, "chi2-raw")
    user.choose(more.executor, "aer")
    user.click(more.reduction)
    user.click(panel.operators["name"])
    user.click(panel.operators["delete"])
    assert ghz.settings == Settings(
        seed=7,
        mutants=1000,
        min_share=10,
        angles=(math.pi / 3, 0.5),
        alpha=0.01,
        shots=200,
        jobs=3,
        sampler="uniform",
        judge="chi2-raw",
        executor="aer",
        reduction=False,
        operators=("insert", "attribute"),
    )

    user.click("Undo")
    assert ghz.settings.operators == ("insert", "delete", "attribute")
    while ghz.undo_stack.canUndo():
        user.click("Undo")
    assert ghz.settings == Settings()
    assert (panel.seed.text(), more.shots.text(), more.judge.currentText()) == ("1", "", "chi2")
    assert more.reduction.isChecked() and not panel.mutants.isVisible()


def test_a_typo_blocks_run_and_says_why_until_it_is_mended(user, window, ghz):
    user.choose(window.settings.budget, "A number")
    for name, typo, words, mended in (
        ("seed", "", "not a seed", "2"),
        ("seed", "nan", "not a seed", "2"),
        ("mutants", "0", "from 1", "50"),
        ("mutants", "1e3", "not a whole number", "50"),
        ("mutants", "2,5", "not a whole number", "50"),
        ("share", "26", "at most 25%", "5"),
        ("angles", "pi/", "not an angle", "π"),
        ("angles", "1,1", "different numbers", "1"),
        ("alpha", "1", "between 0 and 1", "0.1"),
        ("alpha", "0.5%", "not a number", "0.1"),
        ("shots", "-1", "not a whole number", ""),
        ("jobs", "9999", "to 4096", ""),
    ):
        user.paste(field(user, name), typo)
        assert field(user, name).text() == typo
        assert words in window.settings.problem.text(), (name, typo)
        assert not window.menus.run.isEnabled() and not window.menus.command.isEnabled()
        assert tip(window.menus.run) == window.settings.problem.text()
        user.paste(field(user, name), mended)
        assert window.menus.run.isEnabled() and not window.settings.problem.isVisible()


def test_the_split_coverage_and_time_are_shown_before_a_run(user, window, ghz):
    panel = window.settings

    def split(name):
        return [int(cell.text().replace(",", "")) for cell in panel.cells[name]]

    assert "Reaches every gate and gap" in panel.outlook.text()
    assert format_duration(ghz.plan.expected_seconds) in panel.outlook.text()
    user.choose(panel.budget, "A number")
    user.type(panel.mutants, "4")
    assert sum(split(name)[1] for name in panel.operators) == split("total")[1] == 4
    assert "Reaches every" not in panel.outlook.text()
    user.choose(panel.budget, "Exhaustive")
    assert split("delete") == [3, 3]
    assert split("total")[0] == split("total")[1] > 100


def test_a_disabled_setting_says_why_and_drops_its_typo(user, window, ghz):
    panel, more = window.settings, user.more_settings()
    user.type(more.share, "x")
    user.type(more.alpha, "x")
    user.choose(panel.budget, "Exhaustive")
    user.choose(more.judge, "exact")
    for name in ("insert", "name", "attribute"):
        user.click(panel.operators[name])
    for control, words in (
        (more.sampler, "exhaustive"),
        (more.share, "exhaustive"),
        (more.alpha, "exact judge"),
        (more.shots, "exact judge"),
        (panel.operators["delete"], "at least one operator"),
    ):
        assert not control.isEnabled() and words in tip(control)
    assert window.menus.run.isEnabled()

    for position in range(3):
        user.click_gate(position)
    assert not window.menus.run.isEnabled()
    assert tip(window.menus.run) == panel.problem.text() != ""


def test_copy_as_command_gives_the_same_campaign(user, window, ghz, tmp_path):
    user.click_gate(2)
    user.click_gap(1, 0)
    user.answer("my oracle", "1")
    filling = tmp_path / "it's.qasm"
    filling.write_text(qasm(1, "ry(0.4) q[0];"))
    user.click_gate(1, SHIFT)
    user.press("Esc", "Shift+F10", "F")
    user.pick_file(filling)
    user.set_budget(40)
    for name, text in (("seed", "-0.5"), ("angles", "-pi/3, 0.3"), ("shots", "60")):
        user.type(field(user, name), text)
    user.choose(user.more_settings().sampler, "uniform")
    user.click(window.settings.operators["name"])
    user.click("Copy as command")
    assert "--suite" not in QApplication.clipboard().text()
    assert QApplication.clipboard().text().startswith("qcrmut run ")

    user.tab(window.tabs, "Tests")
    user.click_line(window.suite.table, 0, BASIS)
    user.press("F2")
    user.write("XYZ")
    user.press("Return", "Ctrl+Shift+C")
    user.pick_file(tmp_path / "suite")
    _, *arguments = shlex.split(QApplication.clipboard().text())
    with pytest.raises(SystemExit) as stopped:
        main([*arguments, "--csv", str(tmp_path / "command.csv")])
    assert stopped.value.code == 0

    user.run()
    user.click("Export CSV")
    user.pick_file(tmp_path / "window.csv")
    exported = (tmp_path / "window.csv").read_bytes()
    assert exported == (tmp_path / "command.csv").read_bytes()
    assert exported.count(b"\n") == 41 and b"basis XYZ" in exported
