from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFileDialog, QPlainTextEdit, QPushButton

NOTICES = "\n".join(f"Notice {number}: {'many words ' * 30}end {number}." for number in range(5))


def test_the_circuit_has_the_room_until_there_are_results(user, window, ghz):
    roomy = window.canvas.size()
    assert roomy.height() > window.height() * 0.6 and not window.score.isVisible()
    user.press("Ctrl+1")
    assert window.mutants.isVisible()
    user.menu("File", "Open an example", "Bell")
    assert window.canvas.size() == roomy
    user.set_budget(10)
    user.press("F11", "F5")
    user.settle()
    assert window.score.isVisible() and window.mutants.isVisible() and window.settings.isVisible()
    assert window.tabs.height() > window.views.height()


def test_the_circuit_takes_the_window_and_gives_it_back(user, window, ghz):
    user.tab(window.tabs, "Tests")
    assert window.suite.inputs.isVisible()
    splitters = window.workbench.splitters
    user.drag(splitters["work"].handle(1), QPoint(100, 1), QPoint(100, -30))
    user.drag(splitters["whole"].handle(1), QPoint(1, 100), QPoint(30, 100))
    user.settle()
    chosen = window.views.size()
    for go_back in (lambda: user.click("Back to all"), lambda: user.press("Esc")):
        user.click("Whole window")
        user.settle()
        assert window.views.size() == window.pages.size()
        go_back()
        user.settle()
        assert window.views.size() == chosen
    user.menu("View", "Circuit in the whole")
    assert not window.tabs.isVisible()
    user.press("Ctrl+3")
    user.settle()
    assert window.views.size() == chosen


def test_a_plot_is_readable_under_a_long_banner(user, window, campaign):
    window.resize(1280, 690)
    taken, banner, line = [], window.banner, window.fontMetrics().lineSpacing()
    banner.show_offer(NOTICES, {"Mend it": lambda: taken.append(1)})
    (offer,) = (each for each in banner.findChildren(QPushButton) if each.text() == "Mend it")
    assert offer.isVisible() and offer.x() > banner.message.geometry().right()
    user.tab(window.inspector.tabs, "Outcomes")
    assert banner.height() < 4.5 * line and "Notice 2" in banner.message.shown()
    plot, words = window.inspector.outcomes.plot, window.score.words
    user.until(lambda: plot.image and plot.height() >= 10 * line)
    assert words.height() >= words.heightForWidth(words.width())
    user.click("Read all")
    assert user.form().findChild(QPlainTextEdit).toPlainText().split() == NOTICES.split()
    user.press("Esc")
    user.click(offer)
    banner.show_notice("Short.")
    assert taken == [1] and not banner.more.isVisible()


def test_a_field_edits_with_its_own_keys_and_leaves_the_menus_theirs(user, window, campaign):
    user.type(search := window.filters.search, "abc")
    user.press("Ctrl+A", "Ctrl+C", "Ctrl+X", "Ctrl+V", "Ctrl+V", "Ctrl+Z")
    assert search.text() == "abc"
    user.press("Ctrl+Backspace")
    assert not search.text()
    window.settings.seed.setFocus()
    user.press("Ctrl+E")
    assert isinstance(user.form(), QFileDialog)
    user.press("Esc")
    user.settle()
    window.settings.seed.setFocus()
    user.press("Ctrl+U")
    assert window.source.isVisible() and window.settings.seed.text() == "1"
    # Fields claim those two only on X11, and this one everywhere.
    window.workbench.enlarge.setShortcut("Ctrl+Left")
    window.settings.seed.setFocus()
    user.press("Ctrl+Left")
    assert not window.settings.isVisible()
