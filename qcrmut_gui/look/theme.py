"""The light and dark looks, and the colours that carry meaning in each."""

from dataclasses import dataclass
from typing import Literal, get_args

from PySide6.QtCore import QObject, QSettings, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QToolTip

Scheme = Literal["system", "light", "dark"]


@dataclass(frozen=True)
class Colors:
    """Hex colours. Those from `text` to `placeholder` can be read as text on any background here.

    `killed` and `survived` are a blue and an orange, which every kind of colour vision tells apart.
    """

    dark: bool
    window: str
    base: str
    alternate: str
    button: str
    border: str
    text: str
    muted: str
    accent: str
    killed: str
    survived: str
    warning: str
    error: str
    placeholder: str
    on_accent: str
    wire: str
    mutable_fill: str
    immutable_fill: str
    placeholder_fill: str
    heat: tuple[str, ...]  # from no survivors to all; lightness changes one way only


LIGHT = Colors(
    dark=False,
    window="#f3f5f8",
    base="#ffffff",
    alternate="#f6f8fb",
    button="#fbfcfe",
    border="#d0d6e0",
    text="#1b2230",
    muted="#5b6577",
    accent="#2a5fd0",
    killed="#00689f",
    survived="#b04a00",
    warning="#856100",
    error="#bb1f45",
    placeholder="#8240b0",
    on_accent="#ffffff",
    wire="#7d8799",
    mutable_fill="#e3edff",
    immutable_fill="#eef0f3",
    placeholder_fill="#f6eefc",
    heat=("#fffbe8", "#fee391", "#fea63c", "#d9590a", "#8c2d04"),
)
DARK = Colors(
    dark=True,
    window="#20242d",
    base="#161920",
    alternate="#1c2028",
    button="#2d333f",
    border="#3b4352",
    text="#e6eaf2",
    muted="#9ba5b7",
    accent="#7aa9ff",
    killed="#56b4e9",
    survived="#f5a142",
    warning="#e6c84f",
    error="#ff8299",
    placeholder="#cc9ff2",
    on_accent="#0e1526",
    wire="#737e92",
    mutable_fill="#1f3258",
    immutable_fill="#282d37",
    placeholder_fill="#2c2239",
    heat=("#2a2523", "#6e3414", "#b9560f", "#f39a2e", "#ffe391"),
)


def colors(palette: QPalette) -> Colors:
    return DARK if palette.color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT


def chosen_scheme() -> Scheme:
    chosen = QSettings().value("theme")
    return next((scheme for scheme in get_args(Scheme) if scheme == chosen), "system")


def apply_theme(app: QApplication, scheme: Scheme) -> None:
    """Give the application a look. With "system" it keeps following the desktop's."""
    (app.findChild(_Theme) or _Theme(app)).choose(scheme)


class _Theme(QObject):
    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self._scheme: Scheme = "system"
        # Some desktops name no scheme, and the palette that they start us with is the only clue.
        self._at_start = colors(app.palette())
        app.setStyle("Fusion")
        app.styleHints().colorSchemeChanged.connect(self._refresh)

    def choose(self, scheme: Scheme) -> None:
        self._scheme = scheme
        # Title bars and native dialogs follow this hint, not the palette.
        hints = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
        QApplication.styleHints().setColorScheme(hints.get(scheme, Qt.ColorScheme.Unknown))
        self._refresh()

    def _refresh(self) -> None:
        system = {Qt.ColorScheme.Light: LIGHT, Qt.ColorScheme.Dark: DARK}.get(
            QApplication.styleHints().colorScheme(), self._at_start
        )
        theme = {"light": LIGHT, "dark": DARK}.get(self._scheme, system)
        palette = _palette(theme)
        QApplication.setPalette(palette)
        QToolTip.setPalette(palette)
        if theme.dark:
            # Fusion outlines an indicator in a darker Window, which vanishes on a dark one.
            palette.setColor(QPalette.ColorRole.Window, QColor(theme.muted))
        for widget in ("QCheckBox", "QRadioButton"):
            QApplication.setPalette(palette, widget)  # type: ignore[arg-type]  # the stub says bytes


def _palette(theme: Colors) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for roles, color in (
        ((*texts, role.ToolTipText), theme.text),
        ((role.Base, role.ToolTipBase), theme.base),
        ((role.AlternateBase,), theme.alternate),
        ((role.Mid, role.Midlight), theme.border),
        ((role.Highlight, role.Accent, role.Link), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.LinkVisited,), theme.placeholder),
        ((role.PlaceholderText,), theme.muted),
        ((role.BrightText,), theme.error),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    disabled = QPalette.ColorGroup.Disabled
    for each in (*texts, role.Highlight, role.Accent):
        palette.setColor(disabled, each, QColor(theme.wire))
    palette.setColor(disabled, role.Base, QColor(theme.window))
    palette.setColor(disabled, role.Button, QColor(theme.window))
    return palette
