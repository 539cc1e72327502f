"""A strip with the whole circuit and its heat, and a frame around the part that is in view."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPixmap,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractSlider, QWidget

from qcrmut_gui.canvas.glyphs import pen, translucent
from qcrmut_gui.canvas.heat import Heats
from qcrmut_gui.canvas.scene import CircuitScene
from qcrmut_gui.canvas.sketch import draw_rings
from qcrmut_gui.canvas.zooming import ZoomingView
from qcrmut_gui.look.theme import Colors, colors

HEIGHT = 40
_INSET = 4
_SMALLEST_FRAME = 8  # pixels
_Key, _Step = Qt.Key, QAbstractSlider.SliderAction
_ALONG = {
    _Key.Key_Left: _Step.SliderPageStepSub,
    _Key.Key_Right: _Step.SliderPageStepAdd,
    _Key.Key_Home: _Step.SliderToMinimum,
    _Key.Key_End: _Step.SliderToMaximum,
}
_ACROSS = {
    _Key.Key_Up: _Step.SliderPageStepSub,
    _Key.Key_Down: _Step.SliderPageStepAdd,
    _Key.Key_PageUp: _Step.SliderPageStepSub,
    _Key.Key_PageDown: _Step.SliderPageStepAdd,
}


class Overview(QWidget):
    def __init__(self, view: ZoomingView, scene: CircuitScene) -> None:
        super().__init__(view)
        self._view, self._scene = view, scene
        self._grip: QPointF | None = None  # from the pointer to the frame's middle, in a drag
        self._picture = QPixmap()
        self._pictured: object = None
        self._pictured_heats: Heats | None = None
        self.setAccessibleName("Overview of the circuit")
        self.setToolTip("The whole circuit. Click or drag to move, or use the arrow keys.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.hide()

    def from_scene(self) -> QTransform:
        assert self._scene.diagram is not None
        whole = self._scene.diagram.rect
        room = self.rect().adjusted(_INSET, _INSET, -_INSET, -_INSET)
        across, down = max(room.width(), 1) / whole.width(), max(room.height(), 1) / whole.height()
        return QTransform(across, 0, 0, down, room.left(), room.top())

    def frame(self) -> QRectF:
        """The part that is in view."""
        part = self._view.visible_rect().intersected(self._view.sceneRect())
        rect = self.from_scene().mapRect(part)
        wider, taller = (
            max(_SMALLEST_FRAME - side, 0) / 2 for side in (rect.width(), rect.height())
        )
        return rect.adjusted(-wider, -taller, wider, taller)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._scene.diagram is None:
            return
        theme, frame = colors(self.palette()), self.frame()
        outside = QPainterPath()
        outside.addRect(QRectF(self.rect()))
        outside.addRect(frame)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._circuit_picture(theme))
            painter.fillPath(outside, translucent(theme.wire, 30))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(theme.text, 1.5))
            painter.drawRect(frame)
            painter.setPen(pen(theme.accent, 3) if self.hasFocus() else pen(theme.border, 1))
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))
            painter.setTransform(self.from_scene())
            draw_rings(painter, self._scene.mutant, theme.accent, 3)

    def _circuit_picture(self, theme: Colors) -> QPixmap:
        """Kept, since only the frame moves in a scroll."""
        scene, ratio = self._scene, self.devicePixelRatioF()
        wanted = (scene.diagram, self.size(), ratio, theme)
        if wanted != self._pictured or scene.heats is not self._pictured_heats:
            self._pictured, self._pictured_heats = wanted, scene.heats
            self._picture = QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(theme.base))
            with QPainter(self._picture) as painter:
                painter.setTransform(self.from_scene())
                scene.sketch.paint(painter, scene.heats, theme)
        return self._picture

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            frame, point = self.frame(), event.position()
            self._grip = frame.center() - point if frame.contains(point) else QPointF()
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            to_scene, _ = self.from_scene().inverted()
            self._view.centerOn(to_scene.map(event.position() + self._grip))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Other keys stop here too, or the view would apply them to a gate out of sight."""
        for steps, bar in (
            (_ALONG, self._view.horizontalScrollBar()),
            (_ACROSS, self._view.verticalScrollBar()),
        ):
            for key, step in steps.items():
                if event.key() == key:
                    bar.triggerAction(step)
