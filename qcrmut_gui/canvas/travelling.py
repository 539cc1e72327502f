"""Getting around a circuit that is larger than its view: by an overview, or to a mutant."""

from collections.abc import Sequence
from functools import reduce

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from qcrmut_engine.frontend.heat import Mark
from qcrmut_gui.canvas.overview import HEIGHT, Overview
from qcrmut_gui.canvas.zooming import READABLE, ZoomingView

_AROUND = 12  # scene units that a mutant's outline takes


class TravellingView(ZoomingView):
    """The overview takes the place of the horizontal scroll bar."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.overview = Overview(self, self._scene)
        self._first_wire = QRectF()  # the part of the mutant to show, if not all of it fits
        self._following = False  # whether the view is still where a mutant brought it
        self._resizing = False
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.valueChanged.connect(self._scrolled)

    def mark_mutant(self, marks: Sequence[Mark]) -> None:
        diagram = self.diagram
        outlines = diagram.outlines(marks) if diagram else []
        if diagram and outlines and (spot := diagram.spot_of(marks[0])):
            self._first_wire = QRectF(
                outlines[0].left(), diagram.y(spot.qubit), outlines[0].width(), 1
            )
        self._following &= outlines == self._scene.mutant
        self._scene.mutant = outlines
        self._repaint()

    def mutant_outlines(self) -> list[QRectF]:
        return list(self._scene.mutant)

    def reveal_mutant(self) -> None:
        """Scroll to the marked mutant, at a zoom that can be read."""
        if not self._scene.mutant:
            return
        if self.zoom() < READABLE:
            self._sizing = "automatic"
            self._rescale()
        self._scroll_to_mutant()
        self._following = True

    def _scroll_to_mutant(self) -> None:
        """All of it if that fits, and else its first wire."""
        whole, room = reduce(QRectF.united, self._scene.mutant), self._clear_of_names()
        if min(room.width() - whole.width(), room.height() - whole.height()) < 2 * _AROUND:
            whole = self._first_wire
        self._reveal(whole, whole.center())

    def _scrolled(self) -> None:
        self._following &= self._resizing
        self.overview.update()

    def _repaint(self) -> None:
        self.viewport().update()
        self.overview.update()

    def _foot_height(self) -> int:
        return HEIGHT

    def _scale(self, zoom: float) -> None:
        super()._scale(zoom)
        size = self.transform().mapRect(self.sceneRect()).size()
        overflows = size.width() > self.width() or size.height() > self.height()
        if overflows == self.overview.isHidden():
            if self.overview.hasFocus():
                self.setFocus()
            self.overview.setVisible(overflows)
            self.setViewportMargins(0, 0, 0, HEIGHT * overflows)
        self.overview.setGeometry(0, self.height() - HEIGHT, self.viewport().width(), HEIGHT)
        self.overview.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        was_resizing, self._resizing = self._resizing, True
        super().resizeEvent(event)
        if self._following and self._scene.mutant and self._sizing != "fit":
            self._scroll_to_mutant()
        self._resizing = was_resizing
