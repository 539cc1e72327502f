"""One step on the undo stack."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QUndoCommand


class Edit(QUndoCommand):
    """Calls `apply` with the state after or before. Edits `typed` into one field merge."""

    def __init__(
        self, text: str, apply: Callable[[Any], object], before: object, after: object, typed: str
    ) -> None:
        super().__init__(text)
        self._apply, self._before, self._after, self._typed = apply, before, after, typed

    def id(self) -> int:
        return 1 if self._typed else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, Edit) or other._typed != self._typed:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
