"""What the user has open: a circuit, its settings, and the latest campaign. Edits can be undone."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from qcrmut_engine import (
    Campaign,
    Circuit,
    InputError,
    Lock,
    Mutant,
    Plan,
    Settings,
    Summary,
    Tally,
    Test,
    plan,
)

_NO_INPUTS: dict[str, Any] = dict.fromkeys(("inputs", "input_qubits", "measure", "test_file"))


@dataclass(frozen=True)
class Results:
    """A campaign, with its counts at one moment."""

    campaign: Campaign
    summary: Summary
    tallies: dict[str, dict[Any, Tally]]

    @classmethod
    def of(cls, campaign: Campaign) -> "Results":
        tallies = {
            by: campaign.tallies(by) for by in ("operator", "gate", "qubit", "position", "gap")
        }
        return cls(campaign, campaign.summary(), tallies)


class Document(QObject):
    opened = Signal()
    circuit_changed = Signal()
    changed = Signal()  # the circuit, the settings, or what is wrong with them
    campaign_changed = Signal()
    results_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.circuit: Circuit | None = None
        self.settings = Settings()
        self.plan: Plan | None = None
        self.results: Results | None = None
        self.same_mutants = False  # as the campaign before this one
        self._dismissed: WeakKeyDictionary[Circuit, dict[str, str]] = WeakKeyDictionary()
        self._misfit: str | None = None
        self._typos: dict[str, str] = {}

    @property
    def campaign(self) -> Campaign | None:
        return self.results.campaign if self.results else None

    @property
    def problem(self) -> str | None:
        """Why a campaign cannot be run, if it cannot."""
        if self.circuit is None:
            return "Open a circuit first."
        if self.plan and not self.plan.budget["total"]:
            return self.plan.notices[0]
        return next(iter(self._typos.values()), self.plan.refusal if self.plan else self._misfit)

    @property
    def same_circuit(self) -> bool:
        """Whether the results' positions are those of the circuit on show."""
        return self.campaign is not None and self.campaign.circuit is self.circuit

    @property
    def stale(self) -> bool:
        if self.campaign is None:
            return False
        ran, now = self.campaign.settings, self.settings
        return not self.same_circuit or now != replace(
            ran, jobs=now.jobs, executor=now.executor, scheduler=now.scheduler
        )

    def open(self, circuit: Circuit, settings: Settings | None = None) -> None:
        """Start afresh. Settings that name qubits belong to the last circuit, and are dropped."""
        self.undo_stack.clear()
        self.show_results(None)
        self._typos.clear()
        self.circuit = None
        self.apply(
            circuit,
            settings
            or replace(self.settings, suite=None, qubits=None, positions=None, **_NO_INPUTS),
        )
        self.opened.emit()

    def edit(
        self,
        text: str,
        circuit: Circuit | None = None,
        settings: Settings | None = None,
        *,
        typed: str = "",
    ) -> None:
        """Make an undoable change. Changes `typed` into the same field undo as one."""
        assert self.circuit is not None
        before = (self.circuit, self.settings)
        after = (circuit or self.circuit, settings or self.settings)
        if after != before:
            self.undo_stack.push(_Edit(self, text, before, after, typed))

    def set_locks(self, text: str, locks: Iterable[Lock]) -> None:
        assert self.circuit is not None
        self.edit(text, self.circuit.with_locks(locks))

    def set_settings(self, text: str, *, typed: bool = False, **changes: Any) -> None:
        self.edit(text, settings=replace(self.settings, **changes), typed=text if typed else "")

    def set_suite(self, text: str, tests: Iterable[Test] | None, **more: Any) -> None:
        """Give the tests one by one, or with None go back to the automatic ones."""
        suite = None if tests is None else tuple(tests)
        self.edit(text, settings=replace(self.settings, suite=suite, **_NO_INPUTS | more))

    def dismiss(self, campaign: Campaign, mutant: Mutant, note: str | None) -> None:
        """A dismissal holds for later runs too, while the circuit stays the same."""
        campaign.dismiss(mutant.row, note)
        notes = self._dismissed.setdefault(campaign.circuit, {})
        notes.pop(mutant.id, None)
        if note is not None:
            notes[mutant.id] = note

    def dismissed(self, circuit: Circuit) -> dict[str, str]:
        return dict(self._dismissed.get(circuit, {}))

    def set_typo(self, field: str, message: str | None) -> None:
        """Note that a field holds text that is no value, or that it no longer does."""
        if self._typos.get(field) != message:
            self._typos.pop(field, None)
            if message:
                self._typos[field] = message
            self.changed.emit()

    def show_results(self, results: Results | None) -> None:
        before = self.campaign
        self.results = results
        if self.campaign is not before:
            self.same_mutants = bool(
                before and self.campaign and self.campaign.has_mutants_of(before)
            )
            self.campaign_changed.emit()
        self.results_changed.emit()

    def apply(self, circuit: Circuit, settings: Settings) -> None:
        """Change the state without a record on the undo stack."""
        new_circuit = circuit is not self.circuit
        self.circuit, self.settings = circuit, settings
        try:
            self.plan, self._misfit = plan(circuit, settings), None
        except InputError as error:
            self.plan, self._misfit = None, str(error)
        if new_circuit:
            self.circuit_changed.emit()
        self.changed.emit()


_State = tuple[Circuit, Settings]


class _Edit(QUndoCommand):
    def __init__(
        self, document: Document, text: str, before: _State, after: _State, typed: str
    ) -> None:
        super().__init__(text)
        self._document, self._before, self._after, self._typed = document, before, after, typed

    def id(self) -> int:
        return 1 if self._typed else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._typed != self._typed:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document.apply(*self._after)

    def undo(self) -> None:
        self._document.apply(*self._before)
