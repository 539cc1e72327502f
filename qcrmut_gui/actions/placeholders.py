"""The user's edits to placeholders: the questions that they need, and their undoable results."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from qcrmut_engine import Circuit, InputError, Lock, load_fillings
from qcrmut_engine.frontend.parsing import parse_numbers
from qcrmut_engine.frontend.wording import count_gates, format_numbers, plural
from qcrmut_gui.actions.dialogs import CIRCUIT_FILES, Form, ask_to_open
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.python_choice import python_for


class PlaceholderEditor:
    """Positions and gaps are those of the circuit on show."""

    def __init__(self, parent: QWidget, document: Document, background: Background) -> None:
        self._parent, self._document, self._background = parent, document, background
        self._queue = JobQueue(background)
        document.opened.connect(self._queue.drop)

    def toggle(self, position: int) -> None:
        item = self._circuit.body[position]
        if item.lock:
            self._document.set_locks("Release placeholder", self._locks_without({item.lock}))
        elif item.kind == "placeholder":
            self._background.said.emit(
                f"The file makes '{item.name}' a placeholder. Right-click it to give it fillings."
            )
        else:
            # A placeholder may have been renamed to what this one would be called.
            usual = self._circuit.with_locks(()).lock(*item.origin).locks[0]
            made = replace(usual, name=self._free_name(usual.name))
            try:
                self._document.set_locks("Make placeholder", [*self._circuit.locks, made])
            except InputError as error:  # a block may hold a placeholder that has fillings
                self._background.failed.emit(error)

    def group(self, positions: list[int]) -> None:
        items = [self._circuit.body[position] for position in positions]
        gates = tuple(sorted(origin for item in items for origin in item.origin))
        others = self._locks_without({item.lock for item in items if item.lock and item.origin})
        if not gates:
            return
        name = QLineEdit(self._free_name("block"))
        try:
            self._circuit.with_locks([*others, Lock(name.text(), gates)])
        except InputError as error:
            refusal = error
            if empty := next((item.name for item in items if not item.origin), None):
                # The engine would advise selecting it, which the user has done.
                refusal = InputError(
                    "These gates cannot be one placeholder: "
                    f"'{empty}' is empty, and cannot be part of another. "
                    "Release it first, or make two placeholders."
                )
            self._background.failed.emit(refusal)
            return
        held = count_gates(part for item in items for part in item.contents or [item])
        self._ask(
            "Make a placeholder",
            f"The placeholder holds {plural(held, 'gate')}. "
            "They run as before, are never mutated, and a test can put a filling in their place.",
            {"Name": name},
            lambda: [*others, Lock(name.text().strip(), gates)],
        )

    def add_empty(self, gap: int) -> None:
        circuit = self._circuit
        name = QLineEdit(self._free_name("Input"))
        qubits = QLineEdit(format_numbers(circuit.wires.numbers))

        def locks() -> list[Lock]:
            at, on = circuit.loaded_gap(gap), parse_numbers(qubits.text())
            return [*circuit.locks, Lock(name.text().strip(), gap=at, qubits=on)]

        words = "An empty placeholder does nothing until you give it fillings."
        self._ask("Add a placeholder", words, {"Name": name, "Qubits": qubits}, locks)

    def rename(self, position: int) -> None:
        if (old := self._circuit.body[position].lock) is None:
            self._background.said.emit("Only a placeholder made in this window can be renamed.")
            return
        name, locks = QLineEdit(old), self._circuit.locks
        self._ask(
            "Rename placeholder",
            "The name appears in the drawing and in reports.",
            {"Name": name},
            lambda: [replace(k, name=name.text().strip()) if k.name == old else k for k in locks],
        )

    def fill(self, position: int) -> None:
        name = self._circuit.body[position].name

        def read(path: Path) -> None:
            self._background.said.emit(f"Reading {path.name}…")
            self._queue.start(
                lambda job: load_fillings(path, cancel=job.cancel, python=python_for(path)),
                partial(give, path),
            )

        def give(path: Path, fillings: dict) -> None:
            try:
                self._document.edit(
                    "Give fillings", self._circuit.with_fillings(name, fillings, path)
                )
                self._background.said.emit(f"'{name}' has {plural(len(fillings), 'filling')}.")
            except InputError as error:
                self._background.failed.emit(error)

        ask_to_open(self._parent, "Choose fillings", CIRCUIT_FILES, read)

    def menu(self, position: int | None, gap: int | None, selected: list[int]) -> QMenu:
        menu = QMenu(self._parent)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if len(selected) > 1:
            menu.addAction("Make &one placeholder…", partial(self.group, selected))
        if position is not None:
            item = self._circuit.body[position]
            if item.kind != "placeholder":
                menu.addAction("&Make a placeholder", partial(self.toggle, position))
            else:
                menu.addAction("&Fillings from a file…", partial(self.fill, position))
            if item.lock:
                menu.addAction("Re&name…", partial(self.rename, position))
                menu.addAction("&Release", partial(self.toggle, position))
            menu.addAction("Add a placeholder &before…", partial(self.add_empty, position))
            menu.addAction("Add a placeholder &after…", partial(self.add_empty, position + 1))
        else:
            where = "at the start" if gap is None else "here"
            menu.addAction(f"&Add a placeholder {where}…", partial(self.add_empty, gap or 0))
        if self._circuit.locks:
            menu.addSeparator()
            menu.addAction("Release a&ll", self.release_all)
        return menu

    def release_all(self) -> None:
        self._document.set_locks("Release all placeholders", ())

    @property
    def _circuit(self) -> Circuit:
        assert self._document.circuit is not None
        return self._document.circuit

    def _locks_without(self, names: set[str]) -> list[Lock]:
        return [lock for lock in self._circuit.locks if lock.name not in names]

    def _free_name(self, stem: str) -> str:
        taken = {item.name for item in self._circuit.numbering.instructions.values()}
        taken.update(lock.name for lock in self._circuit.locks)  # those in a locked block too
        names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        return next(name for name in names if name not in taken)

    def _ask(
        self, title: str, words: str, fields: dict[str, QLineEdit], locks: Callable[[], list[Lock]]
    ) -> None:
        form = Form(
            self._parent,
            title,
            words,
            fields,
            "OK",
            lambda: self._document.set_locks(title, locks()),
        )
        # After a reload, the positions that the form was opened for may be other gates'.
        self._document.circuit_changed.connect(form.close)
        fields["Name"].selectAll()
        fields["Name"].setFocus()
