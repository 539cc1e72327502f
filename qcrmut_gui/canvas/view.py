"""The circuit that the user points at, by mouse or by keyboard."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QAccessible,
    QAccessibleEvent,
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from qcrmut_engine import Circuit
from qcrmut_engine.frontend.heat import Mark
from qcrmut_gui.canvas import descriptions, navigation
from qcrmut_gui.canvas.heat import Heats
from qcrmut_gui.canvas.layout import Diagram, Spot
from qcrmut_gui.canvas.symbols import Notation
from qcrmut_gui.canvas.travelling import TravellingView
from qcrmut_gui.canvas.zooming import READABLE

_Key = Qt.Key
_SHIFT = Qt.KeyboardModifier.ShiftModifier
_MOVES = (_Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down, _Key.Key_Home, _Key.Key_End)


class CircuitView(TravellingView):
    """Positions and gaps are those of `circuit.numbering`, so they reach inside blocks."""

    activated = Signal(int)
    selection_changed = Signal()
    group_requested = Signal(list)
    gap_activated = Signal(int, int)  # gap, qubit
    menu_requested = Signal(object, object, QPoint)  # position or None, gap or None, global point

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._circuit: Circuit | None = None
        self._cursor: Spot | None = None
        self._pressed_at: QPointF | None = None
        self._kept: set[int] = set()  # the selection that a rubber band adds to
        self._shift_selected = False
        self._hint: str | None = None
        self.setAccessibleName("Circuit")
        self.viewport().setMouseTracking(True)

    def set_circuit(self, circuit: Circuit | None, *, keep_view: bool = False) -> None:
        """Draw a circuit, dropping the selection, heat and mark, whose positions may have moved.

        `keep_view` keeps the zoom, the scroll and the keyboard cursor, for an edit.
        """
        keep_view = keep_view and self._circuit is not None
        scene, cursor, ring = self._scene, self._cursor, self._scene.focus_ring
        diagram = self.diagram
        if circuit is not self._circuit:
            diagram = Diagram(circuit, Notation(circuit)) if circuit else None
        self._circuit = circuit
        self._cursor = self._pressed_at = None
        scene.hover = scene.focus_ring = scene.band = scene.heats = scene.marked = None
        scene.mutant = []
        self._show_diagram(diagram, keep_view=keep_view)
        self.setAccessibleDescription("")
        if keep_view and cursor and diagram and diagram.body:
            position = max(at for at in diagram.at if at <= cursor.number)
            spot = navigation.on_instruction(diagram, position, cursor.qubit)
            self._set_cursor(spot, ring=ring is not None)
        self.clear_selection()

    def set_heat(self, heats: Heats | None) -> None:
        """None hides the heat map."""
        self._scene.heats = heats
        self._repaint()

    def set_blocks_mutable(self, mutable: bool) -> None:
        """Whether the gates inside blocks are mutated, or are to look immutable."""
        self._scene.blocks_mutable = mutable
        self.viewport().update()

    def set_marked(self, mark: Mark | None) -> None:
        """Outline the place whose mutants are listed."""
        self._scene.marked = self.diagram.spot_of(mark) if self.diagram and mark else None
        self.viewport().update()

    def set_action_hint(self, hint: str | None) -> None:
        """Say what a click does, in a tooltip's last line. None brings back the usual words."""
        self._hint = hint

    def selected_positions(self) -> list[int]:
        """A selected frame stands for all that it holds."""
        selected, diagram = self._scene.selected, self.diagram
        return sorted(
            position
            for position in selected
            if diagram and selected.isdisjoint(o.position for o in diagram.at[position].owners)
        )

    def clear_selection(self) -> None:
        self._shift_selected = False
        self._select(set())

    def current_position(self) -> int | None:
        return self._cursor.number if self._cursor and not self._cursor.is_gap else None

    def current_gap(self) -> int | None:
        return self._cursor.number if self._cursor and self._cursor.is_gap else None

    def point_of(self, position: int) -> QPoint:
        assert self.diagram is not None
        spot = self.diagram.spot_of(Mark(position))
        assert spot is not None
        return self.mapFromScene(self.diagram.point(spot))

    def point_of_gap(self, gap: int, qubit: int) -> QPoint:
        """A block's first gap is on all its wires, and gap g on those of `body[g - 1]`."""
        assert self.diagram is not None
        return self.mapFromScene(self.diagram.point(Spot(gap, qubit, is_gap=True)))

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            spot = self._spot_at(event.pos())
            text = descriptions.as_tooltip(self._describe(spot)) if spot else ""
            text = "Click to zoom in" if self.sketched else text
            QToolTip.showText(event.globalPos(), text, self.viewport())
            return True
        if event.type() == QEvent.Type.Leave:
            self._set_hover(None)
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = self.mapToScene(event.position().toPoint())
            self._kept = set(self._scene.selected) if event.modifiers() & _SHIFT else set()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = event.position().toPoint()
        if self._pressed_at is not None:
            self._drag_to(point)
        elif self._pan_from is None:
            self._set_hover(self._spot_at(point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() != Qt.MouseButton.LeftButton or self._pressed_at is None:
            return
        point, shift = event.position().toPoint(), bool(event.modifiers() & _SHIFT)
        self._drag_to(point)
        dragged = self._scene.band is not None
        self._end_drag()
        if dragged:
            self._shift_selected = shift  # with Shift still down, more may follow
            if not shift:
                self._request_group()
        elif self.sketched:  # where a click could not tell one gate from the next
            self.set_zoom(READABLE, point)
        elif spot := self._spot_at(point):
            if not self._is_meter(spot):
                self._set_cursor(spot, ring=False)
            self._press(spot, shift)
        elif not shift:
            self.clear_selection()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self._request_menu(self._spot_at(event.pos()), event.globalPos())
        else:
            self._request_menu_at_cursor()

    def event(self, event: QEvent) -> bool:
        # The window may give Esc to Cancel, but a selection has the first claim on it.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() == _Key.Key_Escape
            and self._scene.selected
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, shift, diagram = event.key(), bool(event.modifiers() & _SHIFT), self.diagram
        enter = key in (_Key.Key_Return, _Key.Key_Enter)
        if diagram is None or event.modifiers() & ~(_SHIFT | Qt.KeyboardModifier.KeypadModifier):
            event.ignore()
        elif key in _MOVES:
            self._move(diagram, key, shift)
        elif enter and self._scene.selected:
            self._request_group()
        elif enter or key == _Key.Key_Space:
            if self._cursor and not event.isAutoRepeat():
                self._set_cursor(self._cursor, ring=True)
                self._press(self._cursor, shift)
        elif key in (_Key.Key_Plus, _Key.Key_Insert):
            spot = self._cursor or diagram.gap_spot(0)
            self.gap_activated.emit(spot.number + (not spot.is_gap), spot.qubit)
        elif key == _Key.Key_Menu:
            if not event.nativeScanCode():  # a physical key brings its own context-menu event
                self._request_menu_at_cursor()
        elif key == _Key.Key_F10 and shift:
            self._request_menu_at_cursor()
        elif key == _Key.Key_Escape and (self._scene.selected or self._scene.band is not None):
            self._end_drag()
            self.clear_selection()
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == _Key.Key_Shift and self._shift_selected and self._pressed_at is None:
            self._shift_selected = False
            if len(self._scene.selected) > 1:
                self._request_group()
        super().keyReleaseEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        tabbed = event.reason() in (
            Qt.FocusReason.TabFocusReason,
            Qt.FocusReason.BacktabFocusReason,
        )
        if self.diagram and tabbed:
            self._set_cursor(self._cursor or navigation.first(self.diagram), ring=True)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._shift_selected = False
        # After a menu or a dialog the focus comes straight back, and should still be seen.
        if event.reason() not in (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
        ):
            self._scene.focus_ring = None
        self._end_drag()

    def _spot_at(self, point: QPoint) -> Spot | None:
        if self.diagram is None or self.sketched:
            return None
        at = self.mapToScene(point)
        if at.x() < self._clear_of_names().left():
            return None
        meter = self.diagram.meter_at(at)
        if meter and meter.mark in (self._scene.heats or ()):
            return meter
        return self.diagram.spot_at(at)

    def _is_meter(self, spot: Spot) -> bool:
        """Whether it is a final measurement, which can only be clicked for its mutants."""
        return bool(self.diagram and not spot.is_gap and spot.number in self.diagram.finals)

    def _describe(self, spot: Spot) -> list[str]:
        circuit, heats = self._circuit, self._scene.heats
        assert circuit is not None
        can_have_mutants, hint = True, "Click to add a placeholder here"
        if spot.is_gap:
            lines = descriptions.describe_gap(circuit, spot.number, spot.qubit)
        elif self._is_meter(spot):
            lines = [f"The final measurement of {circuit.qubit_labels[spot.qubit]}"]
        else:
            item = circuit.body[spot.number]
            lines = descriptions.describe_instruction(
                circuit, spot.number, blocks_mutable=self._scene.blocks_mutable
            )
            can_have_mutants, hint = item.kind == "mutable", descriptions.default_hint(item)
        if heats is not None and (can_have_mutants or spot.mark in heats):
            lines += descriptions.describe_heat(heats.get(spot.mark))
        return [*lines, self._hint or hint]

    def _set_hover(self, spot: Spot | None) -> None:
        if spot != self._scene.hover:
            self._scene.hover = spot
            shape = Qt.CursorShape.PointingHandCursor if spot else Qt.CursorShape.ArrowCursor
            self.viewport().setCursor(shape)
            self.viewport().update()

    def _set_cursor(self, spot: Spot, *, ring: bool) -> None:
        assert self.diagram is not None
        self._cursor = spot
        self._scene.focus_ring = spot if ring else None
        self.setAccessibleDescription(". ".join(self._describe(spot)[:-1]))
        # Screen readers speak a description when the focus arrives, not when it changes.
        if ring and self.hasFocus():
            QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Focus))
        self.viewport().update()

    def _reveal_spot(self, spot: Spot) -> None:
        assert self.diagram is not None
        self._reveal(self.diagram.spot_rect(spot), self.diagram.point(spot))

    def _move(self, diagram: Diagram, key: int, shift: bool) -> None:
        start = self._cursor
        if key == _Key.Key_End:
            spot = navigation.last(diagram)
        elif key == _Key.Key_Home or start is None:
            spot = navigation.first(diagram)
        elif key in (_Key.Key_Up, _Key.Key_Down):
            spot = navigation.across(diagram, start, 1 if key == _Key.Key_Down else -1)
        else:
            gaps = self._scene.heat_shown and not shift
            spot = navigation.along(diagram, start, 1 if key == _Key.Key_Right else -1, gaps=gaps)
        self._set_cursor(spot, ring=True)
        self._reveal_spot(spot)
        if shift:
            passed = {each.number for each in (start, spot) if each and not each.is_gap}
            if passed and key in (_Key.Key_Home, _Key.Key_End):
                passed = navigation.between(diagram, passed)
            self._shift_selected = True
            self._select(self._scene.selected | passed)

    def _press(self, spot: Spot, shift: bool) -> None:
        if not shift:
            self.clear_selection()
            if spot.is_gap:
                self.gap_activated.emit(spot.number, spot.qubit)
            else:
                self.activated.emit(spot.number)
        elif not spot.is_gap and not self._is_meter(spot):
            self._shift_selected = True
            self._select(self._scene.selected ^ {spot.number})

    def _select(self, positions: set[int]) -> None:
        if positions != self._scene.selected:
            self._scene.selected = positions
            self.viewport().update()
            self.selection_changed.emit()

    def _drag_to(self, point: QPoint) -> None:
        if self.diagram is None or self._pressed_at is None:
            return
        moved = (point - self.mapFromScene(self._pressed_at)).manhattanLength()
        if self._scene.band is None and moved < QApplication.startDragDistance():
            return
        at = self.mapToScene(point)
        # A band drawn straight along a wire has no height, and would touch nothing.
        self._scene.band = QRectF(self._pressed_at, at).normalized().adjusted(0, 0, 0.1, 0.1)
        self._set_hover(None)
        self._select(self._kept | self.diagram.positions_in(self._scene.band))
        if not self.viewport().rect().contains(point):
            self.ensureVisible(at.x(), at.y(), 1, 1, 0, 0)
        self.viewport().update()

    def _end_drag(self) -> None:
        self._pressed_at = self._scene.band = None
        self.viewport().update()

    def _request_group(self) -> None:
        self._shift_selected = False
        if self._scene.selected:
            self.group_requested.emit(self.selected_positions())

    def _request_menu_at_cursor(self) -> None:
        point = self.viewport().rect().center()
        if self.diagram and self._cursor:
            self._reveal_spot(self._cursor)
            point = self.mapFromScene(self.diagram.point(self._cursor))
        self._request_menu(self._cursor, self.viewport().mapToGlobal(point))

    def _request_menu(self, spot: Spot | None, point: QPoint) -> None:
        spot = None if spot and self._is_meter(spot) else spot
        position = spot.number if spot and not spot.is_gap else None
        self.menu_requested.emit(position, spot.number if spot and spot.is_gap else None, point)
