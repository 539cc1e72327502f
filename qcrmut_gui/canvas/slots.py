"""The room that symbols ask for, and how they pack into columns. A frame packs its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from qcrmut_engine import Circuit, Instruction
from qcrmut_gui.canvas.lettering import Face, text_width
from qcrmut_gui.canvas.symbols import Notation, Symbol

BOX = 38.0
SPACING = 32.0  # between columns: room for a gap's marker
INNER_SPACING = 28.0  # the same, in a frame
PADDING = 11.0  # from a frame's side to its first gap
LABEL_INDENT = 6.0


@dataclass(slots=True, eq=False)  # not frozen, which is slow to make for every gate
class Slot:
    """A symbol and the room that it asks for. `span` reaches its bits, and `rows` only qubits."""

    symbol: Symbol
    position: int | None  # None for a barrier, and for what a locked frame holds
    span: range
    rows: range
    width: float
    compartments: tuple["Compartment", ...] = ()
    heads: int = 0  # the frames, this one too, whose labels lie over its first row
    feet: int = 0  # those that end under its last

    @classmethod
    def of(cls, symbol: Symbol, position: int | None) -> "Slot":
        # A lock's frame reaches into the spacing, so that a click on a gate moves nothing.
        notes = (text_width(text, Face.CAPTION) - SPACING / 2 for _, text in symbol.links)
        span = symbol.span
        rows = range(span.start, max(symbol.qubits) + 1) if symbol.links else span
        return cls(symbol, position, span, rows, max([symbol_width(symbol), *notes]))

    @classmethod
    def around(
        cls, symbol: Symbol, position: int | None, compartments: Sequence["Compartment"]
    ) -> "Slot":
        """A frame, large enough for what it holds."""
        bare = cls.of(symbol, position)
        held = [slot for compartment in compartments for slot in compartment.slots]
        rows = covering(slot.rows for slot in (bare, *held))
        return replace(
            bare,
            span=covering(slot.span for slot in (bare, *held)),
            rows=rows,
            width=sum(compartment.width for compartment in compartments),
            compartments=tuple(compartments),
            heads=1 + max((s.heads for s in held if s.rows.start == rows.start), default=0),
            feet=1 + max((s.feet for s in held if s.rows.stop == rows.stop), default=0),
        )

    @property
    def holds_links(self) -> bool:
        """Whether anything in this frame has a line of its own to the bits."""
        held = (slot for compartment in self.compartments for slot in compartment.slots)
        return any(slot.symbol.links or slot.holds_links for slot in held)


class Compartment:
    """One block's part of a frame. `start` is its first gap, and None if the frame is locked."""

    def __init__(self, label: str, start: int | None, slots: Sequence[Slot]) -> None:
        self.label, self.start, self.slots = label, start, slots
        self.homes, self.widths = pack(slots, INNER_SPACING)
        self.width = max(
            sum(self.widths) + 2 * PADDING, text_width(label, Face.HEADING) + 2 * LABEL_INDENT + 4
        )


def covering(ranges: Iterable[range]) -> range:
    starts, stops = zip(*((each.start, each.stop) for each in ranges), strict=True)
    return range(min(starts), max(stops))


def title_face(symbol: Symbol) -> Face:
    return Face.LETTER if len(symbol.title) <= 2 and not symbol.caption else Face.TITLE


def symbol_width(symbol: Symbol) -> float:
    if symbol.shape != "box":
        return {"barrier": 4.0, "meter": BOX}.get(symbol.shape, 26.0)
    text = max(
        text_width(symbol.title, title_face(symbol)), text_width(symbol.caption, Face.CAPTION)
    )
    return max(BOX, text + (36 if len(symbol.targets) > 1 else 12))


@lru_cache(maxsize=2)
def slots_of(circuit: Circuit) -> tuple[Slot, ...]:
    """Kept, because the inspector lays the same circuit out again for every mutant."""
    notation = Notation(circuit)
    starts = {(block.owner, block.number): block.start for block in circuit.numbering.blocks[1:]}

    def of_block(items: Sequence[Instruction], position: int | None) -> tuple[Slot, ...]:
        slots = []
        for item in items:
            symbol = notation.symbol(item)
            if position is None and symbol.look == "mutable":
                symbol = replace(symbol, look="immutable")
            own = None if symbol.shape == "barrier" else position
            is_frame = symbol.shape == "frame"
            slots.append(of_frame(item, symbol, own) if is_frame else Slot.of(symbol, own))
            if own is not None:
                position = own + 1
        return tuple(slots)

    def of_frame(item: Instruction, symbol: Symbol, position: int | None) -> Slot:
        blocks = item.blocks or item.contents[0].blocks
        compartments = []
        for number, (label, held) in enumerate(zip(symbol.labels, blocks, strict=True)):
            start = starts.get((position, number))
            compartments.append(Compartment(label, start, of_block(held, start)))
        return Slot.around(symbol, position, compartments)

    return of_block(circuit.instructions, 0)


def pack(slots: Sequence[Slot], spacing: float) -> tuple[list[int], list[float]]:
    """Each slot's column, as far left as it can go, and each column's width with its spacing.

    OpenQASM 2 repeats a condition for every gate. Such frames stack, on one line to their bits.
    """
    free = [0] * max((slot.span.stop for slot in slots), default=0)  # each row's first empty column
    homes: list[int] = []
    widths: list[float] = []
    stack: list[Slot] = []
    free_before_stack = free
    for slot in slots:
        rows = slice(slot.span.start, slot.span.stop)
        if stack and _stacks_on(slot, stack) and max(free_before_stack[rows]) <= homes[-1]:
            column = homes[-1]
            stack.append(slot)
        else:
            column = max(free[rows])
            stack = [slot] if slot.compartments and not slot.holds_links else []
            if stack:
                free_before_stack = free.copy()
        free[rows] = [column + 1] * len(slot.span)
        if column == len(widths):
            widths.append(0)
        widths[column] = max(widths[column], round(slot.width) + spacing)
        homes.append(column)
    return homes, widths


def _stacks_on(slot: Slot, stack: Sequence[Slot]) -> bool:
    symbol, first = slot.symbol, stack[0].symbol
    return (
        (symbol.labels, symbol.links) == (first.labels, first.links)
        and bool(symbol.links)
        and not slot.holds_links
        and all(set(slot.rows).isdisjoint(other.rows) for other in stack)
    )
