import pytest
from PySide6.QtGui import QColor

from qcrmut_gui.look.theme import DARK, LIGHT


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
