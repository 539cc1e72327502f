"""What the user has open: a circuit or a project, its settings, and the latest campaign."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qcrmut_engine import (
    Campaign,
    Circuit,
    InputError,
    Lock,
    Mutant,
    Plan,
    ProjectCampaign,
    Settings,
    Summary,
    Tally,
    Test,
)
from qcrmut_engine.frontend.editing import has_same_mutants
from qcrmut_engine.frontend.heat import Heat, Mark, heat_of
from qcrmut_engine.frontend.projects import ProjectMutant, ProjectSummary
from qcrmut_engine.frontend.reloading import dismissals_of, is_same_as_loaded, take_same_circuit
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.dismissals import Dismissals
from qcrmut_gui.document.edits import Edit
from qcrmut_gui.document.planner import Planner
from qcrmut_gui.document.project import Project, ProjectState

_NO_INPUTS: dict[str, Any] = dict.fromkeys(("inputs", "input_qubits", "measure", "test_file"))
_NO_BUDGET: dict[str, Any] = {"mutants": None, "exhaustive": False, "precision": None, "time": None}
_CIRCUIT_TALLIES = ("operator", "gate", "qubit")
_PROJECT_TALLIES = ("operator", "gate", "file")
State = tuple[Circuit, Settings]
AnyCampaign = Campaign | ProjectCampaign
AnyMutant = Mutant | ProjectMutant
NOTHING_OPEN = "Open a circuit or a project first."
T = TypeVar("T")


def would_give(campaign: Campaign, circuit: Circuit, settings: Settings) -> bool:
    """Whether these would give that campaign. Where and how long it runs do not count."""
    return campaign.circuit is circuit and settings == replace(
        campaign.settings,
        jobs=settings.jobs,
        executor=settings.executor,
        scheduler=settings.scheduler,
        time=settings.time,
    )


def _is_same(old: Circuit, new: Circuit) -> bool:
    """An expanded circuit or other values count as a change, so that undo can take them back."""
    ways = [each.source and (each.source.expand, each.source.params) for each in (old, new)]
    return (
        old is not new
        and ways[0] == ways[1]
        and old.locks == new.locks
        and is_same_as_loaded(old, new)
    )


def retry_without_file(campaign: AnyCampaign, work: Callable[[], T]) -> T:
    """A campaign lets go of a recovery file that fails, and then the work goes on without it."""
    attached = campaign.path is not None
    try:
        return work()
    except InputError:
        if not attached or campaign.path is not None:
            raise
    return work()


def for_any_circuit(settings: Settings) -> Settings:
    """Without what names the qubits, gates or tests of one circuit."""
    return replace(settings, suite=None, qubits=None, positions=None, **_NO_INPUTS)


@dataclass(frozen=True)
class Results:
    """A campaign, with its counts at one moment."""

    campaign: AnyCampaign
    summary: Summary | ProjectSummary
    tallies: Mapping[str, Mapping[Any, Tally]]
    heat: Mapping[Mark, Heat]

    @classmethod
    def of(cls, campaign: AnyCampaign) -> "Results":
        kinds = _CIRCUIT_TALLIES if isinstance(campaign, Campaign) else _PROJECT_TALLIES
        tallies = {by: campaign.tallies(by) for by in kinds}
        heat = heat_of(campaign) if isinstance(campaign, Campaign) else {}
        return cls(campaign, campaign.summary(), tallies, heat)


class Document(QObject):
    """Edits can be undone. While a project is open, `circuit` and `campaign` are None."""

    opened = Signal()
    circuit_changed = Signal()
    changed = Signal()  # the circuit, the settings, or what is wrong with them
    campaign_changed = Signal()
    results_changed = Signal()

    def __init__(self, parent: QObject, background: Background) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.circuit: Circuit | None = None
        self.settings = Settings()
        self.project = Project(self, self.undo_stack)
        self.project.changed.connect(self.changed)
        self.planner = Planner(background)
        self.planner.planned.connect(self.changed)
        self.results: Results | None = None
        self.same_mutants = False  # as the campaign before this one
        self.dismissals = Dismissals()
        self._outdated = False
        self._read_again: WeakKeyDictionary[Circuit, Circuit] = WeakKeyDictionary()
        self._typos: dict[str, str] = {}

    @property
    def plan(self) -> Plan | None:
        return self.planner.plan

    @property
    def is_project(self) -> bool:
        return self.project.folder is not None

    @property
    def shown(self) -> State | ProjectState | None:
        return (self.circuit, self.settings) if self.circuit else self.project.state

    @property
    def any_campaign(self) -> AnyCampaign | None:
        return self.results.campaign if self.results else None

    @property
    def campaign(self) -> Campaign | None:
        campaign = self.any_campaign
        return campaign if isinstance(campaign, Campaign) else None

    @property
    def project_campaign(self) -> ProjectCampaign | None:
        campaign = self.any_campaign
        return campaign if isinstance(campaign, ProjectCampaign) else None

    @property
    def problem(self) -> str | None:
        """Why a campaign cannot be run, if it cannot."""
        if self.is_project:
            return self.project.problem
        if self.circuit is None:
            return NOTHING_OPEN
        if self.plan and not self.plan.budget["total"]:
            return self.plan.notices[0]
        return next(
            iter(self._typos.values()), self.plan.refusal if self.plan else self.planner.error
        )

    @property
    def same_circuit(self) -> bool:
        """Whether the results' positions are those of the circuit on show."""
        return self.campaign is not None and self.campaign.circuit is self.circuit

    @property
    def stale(self) -> bool:
        if self.project_campaign is not None:
            return not self.project.would_give(self.project_campaign)
        if self.campaign is None or self.circuit is None:
            return False
        return self._outdated or not would_give(self.campaign, self.circuit, self.settings)

    @property
    def worth_saving(self) -> dict[str, object]:
        """What would take effort to make again, by kind, as values to compare. None if none."""
        results = self.results
        verdicts = results and (results.campaign, results.summary.pending)
        if self.is_project:
            return {"results": verdicts, "dismissals": dict(self.project.notes) or None}
        tests = [getattr(self.settings, name) for name in ("suite", *_NO_INPUTS)]
        return {
            "results": verdicts,
            "placeholders": (self.circuit and self.circuit.locks) or None,
            "tests": tests if any(tests) else None,
            "dismissals": self.dismissals.all or None,
        }

    def open(self, circuit: Circuit, settings: Settings | None = None) -> None:
        """Start afresh, without the last circuit's budget or the settings that name its qubits."""
        self._close()
        self.apply(circuit, settings or replace(for_any_circuit(self.settings), **_NO_BUDGET))
        self.opened.emit()

    def open_project(self, state: ProjectState, results: Results | None = None) -> None:
        self._close()
        self.project.open(state)
        self.opened.emit()
        self.show_results(results)

    def _close(self) -> None:
        self.undo_stack.clear()
        self.show_results(None)
        self._typos.clear()
        self._outdated = False
        self.circuit, self.dismissals = None, Dismissals()
        self.planner.clear()
        self.project.close()

    def restore(self, shown: State, results: Results | None) -> None:
        """Open a stored campaign. Edits made since its run come as one step that can be undone."""
        run = results.campaign if results else None
        circuit, settings = (run.circuit, run.settings) if isinstance(run, Campaign) else shown
        jobs = self.settings.jobs  # which suit this machine, and are not stored
        self.open(circuit, replace(settings, jobs=jobs))
        self.dismissals = Dismissals(dismissals_of(run) if isinstance(run, Campaign) else ())
        self.show_results(results)
        self.edit("Changes since the run", shown[0], replace(shown[1], jobs=jobs))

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
            self.undo_stack.push(Edit(text, lambda state: self.apply(*state), before, after, typed))

    def reload(self, circuit: Circuit) -> bool:
        """Show the circuit as it has been read again. Returns whether that changes it."""
        shown, campaign = self.circuit, self.campaign
        assert shown is not None
        if campaign and _is_same(campaign.circuit, circuit):
            self._read_again[campaign.circuit] = circuit
            take_same_circuit(campaign, circuit)
        is_same = shown in self._read_again or _is_same(shown, circuit)
        if is_same:
            self._read_again[shown] = circuit
            self.apply(circuit, self.settings)
        else:
            self.edit("Reload", circuit)
        if self.results and self.same_circuit:
            self.show_results(replace(self.results))  # which now have other source lines
        return not is_same

    def set_locks(self, text: str, locks: Iterable[Lock]) -> None:
        assert self.circuit is not None
        self.edit(text, self.circuit.with_locks(locks))

    def set_settings(self, text: str, *, typed: bool = False, **changes: Any) -> None:
        self.edit(text, settings=replace(self.settings, **changes), typed=text if typed else "")

    def set_suite(self, text: str, tests: Iterable[Test] | None, **more: Any) -> None:
        """Give the tests one by one, or with None go back to the automatic ones."""
        suite = None if tests is None else tuple(tests)
        self.edit(text, settings=replace(self.settings, suite=suite, **_NO_INPUTS | more))

    def dismiss(self, campaign: AnyCampaign, mutant: AnyMutant, note: str | None) -> None:
        """A dismissal holds for later runs too, wherever its gate is still there."""
        retry_without_file(campaign, lambda: campaign.dismiss(mutant.row, note))
        if isinstance(campaign, Campaign) and isinstance(mutant, Mutant):
            self.dismissals.set(campaign.circuit, mutant.mutation, note)
        elif note is None:
            self.project.notes.pop(mutant.id, None)
        else:
            self.project.notes[mutant.id] = note

    def set_outdated(self, outdated: bool) -> None:
        """Note that the circuit's files have changed since it was read, or that they have not."""
        if outdated != self._outdated:
            self._outdated = outdated
            self.changed.emit()

    def set_typo(self, field: str, message: str | None) -> None:
        """Note that a field holds text that is no value, or that it no longer does."""
        if self._typos.get(field) != message:
            self._typos.pop(field, None)
            if message:
                self._typos[field] = message
            self.changed.emit()

    def show_results(self, results: Results | None) -> None:
        before, any_before = self.campaign, self.any_campaign
        self.results = results
        if campaign := self.campaign:
            take_same_circuit(campaign, self._latest_reading(campaign.circuit))
        if self.any_campaign is not any_before:
            self.project.set_changed_on_disk(())
            self.same_mutants = bool(
                before and self.campaign and has_same_mutants(self.campaign, before)
            )
            self.campaign_changed.emit()
        self.results_changed.emit()

    def apply(self, circuit: Circuit, settings: Settings) -> None:
        """Change the state without a record on the undo stack."""
        circuit = self._latest_reading(circuit)
        new_circuit = circuit is not self.circuit
        self.circuit, self.settings = circuit, settings
        self.planner.update(circuit, settings)
        if new_circuit:
            self.circuit_changed.emit()
        self.changed.emit()

    def _latest_reading(self, circuit: Circuit) -> Circuit:
        """The undo stack may hold an earlier one of the same circuit."""
        while circuit in self._read_again:
            circuit = self._read_again[circuit]
        return circuit
