"""The manual, in a window of its own. It needs no network."""

import re
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QAction,
    QDesktopServices,
    QImageReader,
    QKeySequence,
    QResizeEvent,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from qcrmut_engine.resources import manual
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import STRETCH, ComboBox, Label, column, row, tool

FIRST_PAGE = "window.md"
_MARGIN = 20
_STYLE = """
p, li {{ line-height: 120%; }}
h2, h3 {{ margin-top: 22px; }}
a {{ color: {theme.accent}; }}
pre {{ background-color: {theme.window}; white-space: pre-wrap; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }}
th, td {{ border: 1px solid {theme.border}; padding: 4px 8px; }}
th {{ background-color: {theme.window}; text-align: left; }}
.picture {{ line-height: 100%; }}
"""


def page_html(path: Path, width: int) -> str:
    """With the anchors that the pages link to, and pictures no wider than `width`."""
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".md":
        text = f"# `{path.name}`\n\n``````\n{text}\n``````"
    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = reader.parse(text)
    for opening, content in pairwise(tokens):
        if opening.type == "heading_open":
            words = re.sub(r"[^\w -]", "", content.content.lower())
            opening.attrSet("id", words.replace(" ", "-"))
        for picture in (part for part in content.children or () if part.type == "image"):
            natural = QImageReader(str(path.parent / str(picture.attrs["src"]))).size().width()
            picture.attrSet("width", min(natural, width))
            opening.attrSet("class", "picture")
    return str(reader.renderer.render(tokens, reader.options, {}))


class Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(_MARGIN)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.anchorClicked.connect(self._follow)
        self._take_colors()

    def show_page(self, name: str) -> None:
        self._follow(QUrl.fromLocalFile(manual() / name))

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind == QTextDocument.ResourceType.HtmlResource.value:
            return page_html(Path(QUrl(name).toLocalFile()), self.viewport().width() - 2 * _MARGIN)
        return super().loadResource(kind, name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._draw_again()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._take_colors()
            self._draw_again()

    def _take_colors(self) -> None:
        self.document().setDefaultStyleSheet(_STYLE.format(theme=colors(self.palette())))

    def _draw_again(self) -> None:
        bar = self.verticalScrollBar()
        place = bar.value() / max(bar.maximum(), 1)
        if not self.source().isEmpty():
            self.reload()
            bar.setValue(round(place * bar.maximum()))

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile():
            self.setSource(target, QTextDocument.ResourceType.HtmlResource)
        else:
            QDesktopServices.openUrl(target)


class Guide(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("QCRMut guide")
        self.pages = Pages()
        paths = sorted(manual().glob("*.md"), key=lambda path: (path.name != FIRST_PAGE, path))
        self.contents = ComboBox("Pages", {path.name: _title(path) for path in paths})
        self.contents.setMinimumContentsLength(26)
        self.contents.setMaxVisibleItems(len(paths))
        self.contents.activated.connect(lambda: self.pages.show_page(self.contents.currentData()))
        self.pages.sourceChanged.connect(self._name_page)
        back, forward = QAction(icon("undo"), "Back", self), QAction(icon("redo"), "Forward", self)
        for action, keys, go, available in (
            (back, "Alt+Left", self.pages.backward, self.pages.backwardAvailable),
            (forward, "Alt+Right", self.pages.forward, self.pages.forwardAvailable),
        ):
            action.setShortcut(keys)
            action.triggered.connect(go)
            available.connect(action.setEnabled)
        self.search = QLineEdit(placeholderText="Find on this page")
        self.search.setAccessibleName("Find on this page")
        self.search.returnPressed.connect(self._find)
        find = QAction(self, shortcut=QKeySequence(QKeySequence.StandardKey.Find))
        find.triggered.connect(lambda: self.search.setFocus(Qt.FocusReason.ShortcutFocusReason))
        self.addAction(find)
        self.missing = Label(tone="warning")
        steps = (tool(action, with_text=True) for action in (back, forward))
        head = row(*steps, self.contents, STRETCH, self.missing, self.search, margin=6)
        self.setLayout(column(head, self.pages, spacing=0))
        room = self.screen().availableSize()
        self.resize(min(960, room.width()), room.height() * 9 // 10)

    def show_first_page(self) -> None:
        self.show()
        self.pages.show_page(FIRST_PAGE)
        self.pages.setFocus()
        self.raise_()
        self.activateWindow()

    def _name_page(self, page: QUrl) -> None:
        self.contents.setCurrentIndex(self.contents.findData(page.fileName()))
        self.missing.clear()

    def _find(self) -> None:
        words, document = self.search.text(), self.pages.document()
        found = document.find(words, self.pages.textCursor())
        if found.isNull():
            found = document.find(words, QTextCursor(document))
        self.missing.setText("Not on this page" if words and found.isNull() else "")
        if not found.isNull():
            self.pages.setTextCursor(found)


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
