"""Line icons in a grey that reads on the light and the dark look alike."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from qcrmut_engine.resources import resource

APP_ICON = resource("qcrmut.svg")

_PATHS = {
    "open": "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
    "project": "M3 19V5h6l2 3h10v11zM10 11.5l-2 2 2 2M14 11.5l2 2-2 2",
    "examples": "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-7h8v7",
    "undo": "M8 5L3 10l5 5M3 10h12a5 5 0 0 1 0 10h-3",
    "redo": "M16 5l5 5-5 5M21 10H9a5 5 0 0 0 0 10h3",
    "export": "M12 3v12M7 10l5 5 5-5M4 16v4h16v-4",
    "zoom-in": "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M14.5 14.5L21 21M7.5 10h5M10 7.5v5",
    "zoom-out": "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M14.5 14.5L21 21M7.5 10h5",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "enlarge": "M14 4h6v6M20 4l-6 6M10 20H4v-6M4 20l6-6",
    "shrink": "M20 10h-6V4M14 10l6-6M4 14h6v6M10 14l-6 6",
    "previous": "M6 15l6-6 6 6",
    "next": "M6 9l6 6 6-6",
    "strengthen": "M12 3l8 3v6c0 5-4 8-8 9c-4-1-8-4-8-9V6zM8.5 12l2.5 2.5l4.5-5",
    "close": "M6 6l12 12M18 6L6 18",
}


@cache
def icon(name: str) -> QIcon:
    drawing = (
        '<svg viewBox="0 0 24 24"><path fill="none" stroke="#748097" stroke-width="2" '
        f'stroke-linecap="round" stroke-linejoin="round" d="{_PATHS[name]}"/></svg>'
    )
    pixmap = QPixmap(72, 72)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    return QIcon(pixmap)
