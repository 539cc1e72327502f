from PySide6.QtCore import Qt

from qcrmut_gui.canvas import HeatLegend
from qcrmut_gui.look.theme import DARK, LIGHT, apply_theme, colors


def test_widgets_follow_the_theme(qapp, qtbot, view):
    legend = HeatLegend()
    qtbot.addWidget(legend)
    for scheme, theme in (("dark", DARK), ("light", LIGHT)):
        apply_theme(qapp, scheme)
        qapp.processEvents()
        assert colors(legend.palette()) is theme
        assert view.grab().toImage().pixelColor(3, 3).name() == theme.base
        assert legend.grab().toImage().pixelColor(0, 0).name() == theme.window
    qapp.styleHints().colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert colors(qapp.palette()) is LIGHT
    apply_theme(qapp, "system")
