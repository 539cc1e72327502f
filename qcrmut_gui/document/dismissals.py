"""The dismissals of a circuit, through every edit and sample since it was opened."""

from collections.abc import Iterable, Sequence

from qcrmut_engine import Circuit, Mutation
from qcrmut_engine.frontend.reloading import Dismissal, carried
from qcrmut_engine.frontend.wording import plural


class Dismissals:
    """One whose gate is gone is kept, since an undo or another edit may bring the gate back."""

    def __init__(self, known: Iterable[Dismissal] = ()) -> None:
        self.all = tuple(known)

    def set(self, circuit: Circuit, mutation: Mutation, note: str | None) -> None:
        """None takes it back."""
        placed, lost = carried(self.all, circuit)
        others = (each for each in placed if each.mutation.id != mutation.id)
        new = () if note is None else (Dismissal(circuit, mutation, note),)
        self.all = (*lost, *others, *new)

    def about_edit(self, old: Circuit, new: Circuit) -> list[str]:
        lost_before = carried(self.all, old)[1]
        placed, lost = carried(self.all, new)
        kept = [f"{plural(len(placed), 'dismissal')} carried over."] if placed else []
        return [*kept, *about_lost([str(each) for each in lost if each not in lost_before])]


def about_lost(lost: Sequence[str]) -> list[str]:
    if not lost:
        return []
    return [f"{plural(len(lost), 'dismissal')} cannot be carried over: {'; '.join(lost)}."]
