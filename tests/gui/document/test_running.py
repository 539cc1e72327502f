import re

import pytest

from tests.gui.conftest import children
from tests.gui.user import tip


def test_a_run_shows_progress_and_can_be_cancelled_and_resumed(user, window, running):
    words = r"Running: [\d,]+ of 20,000 · [\d,.]+ mutants a second · .+ left"
    user.until(lambda: re.fullmatch(words, window.progress.words.text()))
    assert window.progress.isVisible() and window.progress.bar.value() > 0
    assert tip(window.menus.run) == "A campaign is running."

    user.click("Cancel")
    kept, campaign = user.listed(), running.campaign
    assert 0 < len(kept) == 20_000 - running.results.summary.pending < 20_000
    assert window.score.state.text() == "Stopped" and not window.progress.isVisible()
    assert window.filters.statuses["pending"].isVisible()

    user.click("Resume")
    user.until(lambda: window.mutants.model.rowCount() > len(kept))
    user.press("Esc")
    user.settle()
    assert running.campaign is campaign
    assert [campaign.mutant(mutant.row) for mutant in kept] == kept

    user.type(window.settings.seed, "2")
    assert window.score.state.text() == "Stale" and window.menus.run.text() == "&Run"
    user.click("Undo")
    assert window.score.state.text() == "Stopped" and window.menus.run.text() == "&Resume"


def test_opening_another_file_ends_the_run(user, window, running, ghz_file):
    user.drop(ghz_file, settle=False)
    user.reply("Discard")
    assert running.results is None and not user.listed()
    assert window.menus.run.isEnabled() and not window.banner.isVisible()


@pytest.mark.usefixtures("spawned_children")
def test_closing_the_window_ends_the_run_and_its_processes(user, window, running):
    workers = children()
    user.press("Ctrl+Q")
    user.reply("Discard")
    assert not window.isVisible()
    assert children() < workers


def test_results_go_stale_with_what_decides_them(user, window, ghz, campaign):
    assert not window.score.state.isVisible()
    user.type(user.more_settings().jobs, "2")
    assert not window.score.state.isVisible()

    user.click(window.circuit.edit_mode)
    user.click_gate(0)
    assert window.score.state.text() == "Stale"
    assert not window.circuit.heat_mode.isEnabled() and "changed" in tip(window.circuit.heat_mode)
    assert len(user.listed()) == 80
    user.run()
    assert ghz.campaign is not campaign and not window.score.state.isVisible()
