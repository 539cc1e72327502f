"""Asking for the values that a file needs, until it loads with them or the user gives up."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QWidget

from qcrmut_engine import ChoiceNeeded, Circuit, InputError, ParametersNeeded
from qcrmut_gui.actions.parameters_form import ParametersForm
from qcrmut_gui.document.background import Background, JobQueue

Loaded = Callable[[Circuit], None]
Failed = Callable[[Exception], None]
Load = Callable[[dict[str, str], str | None, Loaded, Failed], None]  # values, and which circuit


class Parameters:
    """`queue` is the one that files load in."""

    def __init__(self, window: QWidget, background: Background, queue: JobQueue) -> None:
        self._window, self._background, self._queue = window, background, queue
        self._angles: dict[Path, set[str]] = {}  # a loaded circuit no longer tells

    def ask(
        self,
        path: Path,
        given: Mapping[str, str],
        needed: ParametersNeeded | None,
        load: Load,
        then: Loaded,
    ) -> None:
        angles = self._angles.setdefault(path, set())
        angles.update(name for name in given if name.endswith("]"))  # of a vector
        form = ParametersForm(self._window, given, angles)
        chosen: str | None = None

        def loaded(circuit: Circuit) -> None:
            form.finish()
            then(circuit)

        def failed(error: Exception) -> None:
            nonlocal chosen
            self._background.said.emit("")
            if isinstance(error, ParametersNeeded):
                chosen = error.circuit or chosen
                angles.difference_update(error.names)
                angles.update(error.angles)
                form.ask_for(error, angles)
            else:
                form.refuse(error)
                if isinstance(error, ChoiceNeeded) or not isinstance(error, InputError):
                    self._background.failed.emit(error)

        def give_up() -> None:
            if form.loading:
                self._queue.drop()
                self._background.said.emit("")

        form.submitted.connect(lambda values: load(dict(values), chosen, loaded, failed))
        form.rejected.connect(give_up)
        if needed:
            failed(needed)
        form.open()
