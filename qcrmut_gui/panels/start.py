"""The first page: examples, recent files, and a place to drop a file or a folder."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from qcrmut_engine import examples
from qcrmut_engine.frontend.projects import example_project
from qcrmut_gui.actions.opener import Opener, recent_files
from qcrmut_gui.look.icons import APP_ICON
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import (
    STRETCH,
    Label,
    ShortLabel,
    as_widget,
    column,
    row,
    tooltip,
    without_shortcut,
)

_COLUMNS = 3
_WIDTH = 900


class Card(QAbstractButton):
    def __init__(self, title: str, words: Label, *, dashed: bool = False) -> None:
        super().__init__()
        self._dashed = dashed
        self.setText(without_shortcut(title))
        self.setAccessibleDescription(words.text())
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        heading = ShortLabel(title, bold=True, tone="accent")
        for label in (heading, words):
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            if dashed:
                label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(heading, words, STRETCH, margin=16 if dashed else 10, spacing=3))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, lit = colors(self.palette()), self.underMouse() or self.hasFocus()
        resting = theme.wire if self._dashed else theme.border
        pen = QPen(QColor(theme.accent), 2) if lit else QPen(QColor(resting), 1)
        pen.setStyle(Qt.PenStyle.DashLine if self._dashed else Qt.PenStyle.SolidLine)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen)
            painter.setBrush(QColor(theme.mutable_fill if self.isDown() else theme.base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 8, 8)


class StartPage(QScrollArea):
    def __init__(self, opener: Opener) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Start page")
        self._opener = opener
        opener.recent_changed.connect(self._build)
        self._build()

    def _build(self) -> None:
        logo = QLabel()
        logo.setPixmap(QIcon(str(APP_ICON)).pixmap(QSize(56, 56), self.devicePixelRatioF()))
        pitch = Label(
            "Put small faults into a circuit or a project, and see which ones its tests miss.",
            tone="muted",
            scale=1.15,
        )
        heading = row(
            logo, column(Label("QCRMut", bold=True, scale=2), pitch, spacing=0), STRETCH, spacing=14
        )
        formats = Label(
            "Or drop one here: Python, a notebook, OpenQASM, QPY or a saved campaign. "
            "Opening Python or a notebook runs it.",
            tone="muted",
            wrap=True,
        )
        drop = Card("Open a circuit…", formats, dashed=True)
        drop.clicked.connect(self._opener.ask)
        about = Label(
            "Or drop it here: Qiskit code with its own pytest or unittest tests, "
            "which are scored as they are.",
            tone="muted",
            wrap=True,
        )
        folder = Card("Open a project folder…", about, dashed=True)
        folder.clicked.connect(self._opener.ask_for_project)
        summary = Label(
            "A small library with weak tests of its own. See on its source what they miss.",
            tone="muted",
            wrap=True,
        )
        project = Card("Example project", summary)
        project.clicked.connect(partial(self._open, example_project()))
        cards = []
        for example in examples():
            cards.append(Card(example.title, Label(example.summary, tone="muted", wrap=True)))
            cards[-1].clicked.connect(partial(self._open, example.path))
        ways = row(drop, folder)
        for number in range(ways.count()):
            ways.setStretch(number, 1)
        title, grid = _section("Try an example", cards)
        page = column(STRETCH, heading, ways, title, column(project, grid), margin=16, spacing=10)
        cards = []
        for path in recent_files()[: 2 * _COLUMNS]:
            cards.append(Card(path.name, ShortLabel(str(path.parent), tone="muted")))
            cards[-1].setToolTip(tooltip(str(path)))
            cards[-1].clicked.connect(partial(self._open, path))
        if cards:
            title, grid = _section("Recent files", cards)
            page.addWidget(title)
            page.addLayout(grid)
        page.addStretch()
        middle = as_widget(page)
        middle.setMaximumWidth(_WIDTH)
        self.setWidget(as_widget(row(middle)))

    def _open(self, path: Path, _checked: bool = False) -> None:
        self._opener.open(path)


def _section(title: str, cards: list[Card]) -> tuple[QWidget, QGridLayout]:
    grid = QGridLayout()
    for number, card in enumerate(cards):
        grid.addWidget(card, *divmod(number, _COLUMNS))
    for number in range(_COLUMNS):
        grid.setColumnStretch(number, 1)
    return Label(title, bold=True, scale=1.1), grid
