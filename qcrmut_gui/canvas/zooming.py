"""A read-only view of a diagram that zooms and pans."""

from typing import Literal

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsView, QWidget

from qcrmut_gui.canvas.layout import Diagram
from qcrmut_gui.canvas.scene import CircuitScene
from qcrmut_gui.canvas.sketch import NAME_SCALE
from qcrmut_gui.look.theme import colors

DETAILED, READABLE, COMFORTABLE, LARGEST = 0.3, 0.52, 1.6, 4.0
_SLACK = 8  # pixels around a circuit that fits
_STEP = 1.25
_WHEEL_NOTCH = 120  # in Qt's eighths of a degree


class ZoomingView(QGraphicsView):
    """Under a zoom of DETAILED it shows a sketch, whose shorter side stretches to use the room."""

    zoom_changed = Signal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._scene = CircuitScene(self)
        self._sizing: Literal["automatic", "fit", "manual"] = "automatic"
        self._pan_from: QPoint | None = None
        self.empty_text = "No circuit is open."
        self.setScene(self._scene)
        self.setSceneRect(0, 0, 1, 1)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        # Scrolling by copying pixels would drag the wires' names along.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.setAcceptDrops(False)  # a dropped file is the window's to open
        self.viewport().setAcceptDrops(False)

    @property
    def diagram(self) -> Diagram | None:
        return self._scene.diagram

    def zoom(self) -> float:
        return min(self.transform().m11(), self.transform().m22())

    @property
    def sketched(self) -> bool:
        return self.zoom() < DETAILED

    def visible_rect(self) -> QRectF:
        return self.mapToScene(self.viewport().rect()).boundingRect()

    def zoom_in(self) -> None:
        self.set_zoom(self.zoom() * _STEP)

    def zoom_out(self) -> None:
        self.set_zoom(self.zoom() / _STEP)

    def reset_zoom(self) -> None:
        self.set_zoom(1.0)

    def set_zoom(self, zoom: float, anchor: QPoint | None = None) -> None:
        """Zoom about a point of the viewport, by default its middle."""
        self._sizing = "manual"
        anchor = self.viewport().rect().center() if anchor is None else anchor
        under = self.mapToScene(anchor)
        self._scale(zoom)
        self._scroll_by(self.mapFromScene(under) - anchor)

    def fit(self) -> None:
        """Show the whole circuit, also after a resize."""
        self._sizing = "fit"
        self._rescale()

    def sizeHint(self) -> QSize:
        return QSize(640, 280)  # Qt's own grows with the circuit, and would push the panels aside

    def _show_diagram(self, diagram: Diagram | None, *, keep_view: bool = False) -> None:
        self._scene.diagram = diagram
        if not keep_view:
            self._sizing = "automatic"
        self._rescale()
        if not keep_view:
            for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
                bar.setValue(bar.minimum())
        self.viewport().update()

    def _fitting_zooms(self, diagram: Diagram) -> tuple[float, float]:
        """The zooms at which the length and the height just fit.

        Measured without scroll bars, so that their coming and going cannot change the answer.
        """
        width, height = (max(side - _SLACK, 1) for side in (self.width(), self.height()))
        along, across = width / diagram.rect.width(), height / diagram.rect.height()
        if min(along, across) < DETAILED:  # a sketch, whose names do not shrink with it
            beside_names = max(width - diagram.gutter * NAME_SCALE, 1)
            along = min(along, beside_names / (diagram.rect.width() - diagram.gutter))
        return along, across

    def _foot_height(self) -> int:
        """Of what is under a circuit that does not fit."""
        return self.horizontalScrollBar().sizeHint().height()

    def _rescale(self) -> None:
        if self.diagram is None or self._sizing == "manual":
            self._scale(self.zoom())
            return
        whole = min(self._fitting_zooms(self.diagram))
        if self._sizing == "fit":
            self._scale(min(whole, COMFORTABLE))
        else:
            height = self.height() - self._foot_height() - 4
            self._scale(self._automatic_zoom(whole, height / self.diagram.rect.height()))

    def _automatic_zoom(self, whole: float, by_height: float) -> float:
        if whole >= READABLE:
            return min(whole, COMFORTABLE)
        return min(max(by_height, READABLE), 1.0)

    def _scale(self, zoom: float) -> None:
        diagram, before = self.diagram, self.zoom()
        if diagram is None:
            self.setSceneRect(0, 0, 1, 1)
            return
        along, across = self._fitting_zooms(diagram)
        zoom = x = y = min(max(zoom, min(along, across, DETAILED)), LARGEST)
        rect = QRectF(diagram.rect)
        if zoom < DETAILED:
            spare = 0 if zoom <= min(along, across) else self._foot_height()
            along *= 1 - spare / self.width()
            across *= 1 - spare / self.height()
            x, y = (max(zoom, min(fitting, READABLE)) for fitting in (along, across))
            rect.setLeft(diagram.gutter * (1 - NAME_SCALE / x))
        self.setSceneRect(rect)
        self.setTransform(QTransform.fromScale(x, y))
        if self.zoom() != before:
            self.zoom_changed.emit(self.zoom())

    def _scroll_by(self, offset: QPoint) -> None:
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() + offset.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + offset.y())

    def _reveal(self, rect: QRectF, point: QPointF) -> None:
        """Scroll `rect` clear of the wires' names, or `point` where it is too large for that."""
        if self.diagram is None:
            return
        room = self._clear_of_names()
        rect = rect.adjusted(-10, -10, 10, 10)
        middle = rect.center().y() if rect.height() <= room.height() else point.y()
        dx = dy = 0.0
        if rect.left() < room.left() or rect.right() > room.right():
            dx = point.x() - room.center().x()
        if rect.top() < room.top() or rect.bottom() > room.bottom():
            dy = middle - room.center().y()
        self._scroll_by(self.transform().map(QPointF(dx, dy)).toPoint())

    def _clear_of_names(self) -> QRectF:
        assert self.diagram is not None
        room, start = self.visible_rect(), self.sceneRect().left()
        room.setLeft(max(room.left(), start) + self.diagram.gutter - start)
        return room

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        theme = colors(self.palette())
        painter.fillRect(rect, QColor(theme.base))
        paint = self._scene.paint_sketch if self.sketched else self._scene.paint
        paint(painter, self.visible_rect(), theme)
        if self.diagram is None:
            painter.save()
            painter.resetTransform()
            painter.setPen(QColor(theme.muted))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.viewport().rect(), flags, self.empty_text)
            painter.restore()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """What was in the top left corner stays there, though the zoom may change."""
        bars = self.horizontalScrollBar(), self.verticalScrollBar()
        corner = self.transform().inverted()[0].map(QPointF(*(bar.value() for bar in bars)))
        before = self.transform()
        super().resizeEvent(event)
        self._rescale()
        if self.transform() != before:
            bars[0].setValue(round(corner.x() * self.transform().m11()))
            bars[1].setValue(round(corner.y() * self.transform().m22()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, modifiers = event.angleDelta(), event.modifiers()
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            self.set_zoom(
                self.zoom() * _STEP ** (turn.y() / _WHEEL_NOTCH), event.position().toPoint()
            )
        else:
            offset = turn if event.pixelDelta().isNull() else event.pixelDelta()
            upright = self.verticalScrollBar()
            # Circuits are long and low: where there is no up or down, the wheel runs along them.
            if (
                modifiers & Qt.KeyboardModifier.ShiftModifier
                or upright.minimum() == upright.maximum()
            ):
                offset = QPoint(offset.x() or offset.y(), 0)
            self._scroll_by(-offset)
        event.accept()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._pan_from = event.position().toPoint()
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)  # two quick clicks are two clicks

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            self._scroll_by(self._pan_from - event.position().toPoint())
            self._pan_from = event.position().toPoint()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._pan_from = None
            self.viewport().unsetCursor()
