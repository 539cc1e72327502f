import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from qcrmut_gui.canvas import HeatLegend
from qcrmut_gui.theme import DARK, LIGHT, apply_theme, colors


def luminance(color):
    """As WCAG 2 defines it."""
    linear = [
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in QColor(color).getRgbF()[:3]
    ]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_meaningful_colours_can_be_read_as_text(theme):
    for name in ("text", "muted", "accent", "killed", "survived", "warning", "error"):
        for ground in (theme.window, theme.base):
            low, high = sorted([luminance(getattr(theme, name)), luminance(ground)])
            assert (high + 0.05) / (low + 0.05) >= 4.5, name


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_the_heat_scale_can_be_read_by_lightness_alone(theme):
    steps = [luminance(stop) for stop in theme.heat]
    assert steps == sorted(steps, reverse=not theme.dark)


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
