"""A mutant beside its original, column for column."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from qcrmut_engine import Circuit, Instruction
from qcrmut_gui.canvas.descriptions import headline
from qcrmut_gui.canvas.layout import Diagram
from qcrmut_gui.canvas.scene import Change
from qcrmut_gui.canvas.slots import Compartment, Slot, covering, slots_of
from qcrmut_gui.canvas.symbols import Notation
from qcrmut_gui.canvas.zooming import ZoomingView

_SMALLEST, _LARGEST = 0.55, 1.25
_CONTEXT = 480  # scene units: the change, and a few columns on each side
_HEADING = 36  # pixels that a side's title and scroll bar take
_SMALLEST_WHOLE = 0.7  # the least zoom at which the whole circuit is shown
_LARGE_ENOUGH = 0.8  # a zoom
_MOST_ROWS = 12  # that a change may reach over, before only an excerpt is shown
_NEIGHBOURS = 2  # gates on each side of the change, in an excerpt


def aligned(
    original: Circuit, position: int, removed: bool, added: Instruction | None
) -> tuple[Diagram, Diagram]:
    """Both sides get a slot of the same size at the change, so everything else packs alike.

    That slot has the first position that the circuit does not use.
    """
    notation, numbering = Notation(original), original.numbering
    items = [original.body[position]] if removed else []
    items += [added] if added else []
    pair = [Slot.of(notation.symbol(item), len(numbering)) for item in items]
    span, rows = covering(slot.span for slot in pair), covering(slot.rows for slot in pair)
    width = max(slot.width for slot in pair)
    path = [position]  # from the body down to the change
    while (owner := numbering.block_of(path[0]).owner) is not None:
        path.insert(0, owner)

    def spliced(slots: Sequence[Slot], path: list[int], new: Slot) -> list[Slot]:
        here, *deeper = path
        index = {slot.position: at for at, slot in enumerate(slots)}
        if deeper:
            frame, number = slots[index[here]], numbering.block_of(deeper[0]).number
            parts = list(frame.compartments)
            old = parts[number]
            parts[number] = Compartment(old.label, old.start, spliced(old.slots, deeper, new))
            new = Slot.around(frame.symbol, here, parts)
        elif not removed:
            at = index.get(here - 1, -1) + 1
            return [*slots[:at], new, *slots[at:]]
        return [*slots[: index[here]], new, *slots[index[here] + 1 :]]

    sides = (replace(slot, span=span, rows=rows, width=width) for slot in (pair[0], pair[-1]))
    slots, only = slots_of(original), None
    if len(rows) > _MOST_ROWS and len(numbering.blocks) == 1:
        near = range(position - _NEIGHBOURS, position + removed + _NEIGHBOURS)
        slots = tuple(slot for slot in slots if slot.position in near)
        only = {qubit for slot in (*slots, *pair) for qubit in slot.symbol.qubits}
    before, after = (
        Diagram(original, notation, spliced(slots, path, slot), only) for slot in sides
    )
    return before, after


class DiffSide(ZoomingView):
    """One of the two circuits."""

    zoomed_by_user = Signal(float, int, int)  # the zoom, and both scroll bars' values after it

    def __init__(self, title: str) -> None:
        super().__init__()
        self.empty_text = "Select a mutant to see its change."
        self.note = QLabel()
        self.note.setTextFormat(Qt.TextFormat.PlainText)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setAccessibleName(title)
        self.setMinimumSize(80, 40)

    @property
    def change(self) -> Change | None:
        return self._scene.change

    def show_side(
        self, diagram: Diagram | None, change: Change | None, note: str, further: Sequence[int] = ()
    ) -> None:
        self._scene.change, self._scene.further_changes = change, frozenset(further)
        self._show_diagram(diagram)
        self.note.setText(note)
        self.setAccessibleDescription(note)

    def reveal_change(self) -> None:
        if self.diagram and self.change:
            placed = self.diagram.at[self.change.position]
            rect = self.diagram.bounds(placed)
            self.centerOn(rect.center())
            self._reveal(rect, self.diagram.target_rect(placed).center())

    def set_zoom(self, zoom: float, anchor: QPoint | None = None) -> None:
        super().set_zoom(zoom, anchor)
        x, y = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        self.zoomed_by_user.emit(self.zoom(), x, y)

    def follow_zoom(self, zoom: float, x: int, y: int) -> None:
        super().set_zoom(zoom)
        self.horizontalScrollBar().setValue(x)
        self.verticalScrollBar().setValue(y)

    def _automatic_zoom(self, whole: float, by_height: float) -> float:
        if whole >= _SMALLEST_WHOLE:
            return min(whole, _LARGEST)
        return min(max(by_height, _SMALLEST), 1.0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._sizing != "manual":
            self.reveal_change()


class DiffView(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.original, self.mutant = DiffSide("Original"), DiffSide("Mutant")
        self._box = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._box.setContentsMargins(0, 0, 0, 0)
        self._box.setSpacing(6)
        for side, other in ((self.original, self.mutant), (self.mutant, self.original)):
            heading = QHBoxLayout()
            heading.setContentsMargins(4, 0, 0, 0)
            heading.setSpacing(10)
            heading.addWidget(QLabel(f"<b>{side.accessibleName()}</b>"))
            heading.addWidget(side.note, 1)
            column = QVBoxLayout()
            column.setSpacing(2)
            column.addLayout(heading)
            column.addWidget(side, 1)
            self._box.addLayout(column, 1)
            side.horizontalScrollBar().valueChanged.connect(other.horizontalScrollBar().setValue)
            side.verticalScrollBar().valueChanged.connect(other.verticalScrollBar().setValue)
            side.zoomed_by_user.connect(other.follow_zoom)

    def show_change(
        self, original: Circuit, position: int, removed: bool, added: Instruction | None
    ) -> None:
        """Show `body[position]` taken out if `removed`, and `added` put at that position or gap."""
        if not removed and added is None:
            self.clear()
            return
        before, after = aligned(original, position, removed, added)
        old = f"− {headline(original, original.body[position])}" if removed else "no gate here"
        new = f"+ {headline(original, added)}" if added else "gate deleted"
        if before.hidden:
            old = f"(excerpt) {old}"
        changed = len(original.numbering)
        self.original.show_side(before, Change(changed, mutant=False, empty=not removed), old)
        self.mutant.show_side(after, Change(changed, mutant=True, empty=added is None), new)
        self._arrange()
        self.original.reveal_change()
        self.mutant.reveal_change()

    def show_pair(
        self, original: Circuit, mutant: Circuit, removed: Sequence[int], added: Sequence[int]
    ) -> None:
        """Two circuits that may differ anywhere. The positions are those to mark in each."""
        unmarked = "the same gates"
        if removed or added:
            unmarked = "gate deleted" if removed else "without that gate"
        elif original.measurements != mutant.measurements:
            unmarked = "the measurements differ"
        for side, circuit, positions in (
            (self.original, original, removed),
            (self.mutant, mutant, added),
        ):
            diagram, is_mutant = Diagram(circuit, Notation(circuit)), side is self.mutant
            if not positions:
                side.show_side(diagram, None, unmarked)
                continue
            first, *further = positions
            more = f", and {len(further):,} more" if further else ""
            note = f"{'+' if is_mutant else '−'} {headline(circuit, circuit.body[first])}{more}"
            side.show_side(diagram, Change(first, mutant=is_mutant, empty=False), note, further)
        self._arrange()
        self.original.reveal_change()
        self.mutant.reveal_change()

    def clear(self) -> None:
        self.original.show_side(None, None, "")
        self.mutant.show_side(None, None, "")

    def sizeHint(self) -> QSize:
        return QSize(640, 260)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        diagram = self.original.diagram
        tall = diagram.rect.height() if diagram else 200
        wide = min(diagram.rect.width(), _CONTEXT) if diagram else _CONTEXT
        stacked = min(self.width() / wide, (self.height() / 2 - _HEADING) / tall)
        beside = min(self.width() / 2 / wide, (self.height() - _HEADING) / tall)
        # Stacking lines the columns up, so it wins wherever it is large enough.
        direction = QBoxLayout.Direction
        stack = stacked >= min(beside, _LARGE_ENOUGH)
        self._box.setDirection(direction.TopToBottom if stack else direction.LeftToRight)
        self._box.activate()
