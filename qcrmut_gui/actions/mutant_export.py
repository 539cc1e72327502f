"""Asking which mutants to write as circuit files, and writing them."""

import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QLineEdit, QWidget

from qcrmut_engine import Campaign, InputError, export_mutants
from qcrmut_engine.frontend.exports import file_stem
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.actions.dialogs import Form, ask_for_folder
from qcrmut_gui.document.background import Background, Job
from qcrmut_gui.look.widgets import ComboBox, as_widget, button, row

Rows = np.ndarray
_FORMATS = {"qasm3": "OpenQASM 3", "qasm2": "OpenQASM 2", "qpy": "QPY"}
_REPORT_SECONDS = 0.25


def ask_to_export_mutants(
    parent: QWidget, background: Background, campaign: Campaign, listed: Rows, selected: Rows
) -> None:
    choices = {"All": np.arange(len(campaign)), "Listed": listed, "Selected": selected}
    which = ComboBox(
        "Mutants", {name: f"{name} ({len(rows):,})" for name, rows in choices.items() if len(rows)}
    )
    if len(selected) > 1:
        which.choose("Selected")
    formats = ComboBox("Format", _FORMATS)
    start = Path(str(QSettings().value("folder", Path.home())))
    folder = QLineEdit(str(start / file_stem(f"{campaign.circuit.name}-mutants")))
    folder.setAccessibleName("Folder")
    folder.setMinimumWidth(300)
    browse = button(
        "Browse…", lambda: ask_for_folder(folder, "Export to", lambda to: folder.setText(str(to)))
    )
    browse.setAutoDefault(False)

    def apply() -> None:
        if not (typed := folder.text().strip()):
            raise InputError("There is no folder. Type one, or browse for it.")
        path, rows = start / Path(typed).expanduser(), choices[which.currentData()]
        _export(background, campaign, path, formats.currentData(), rows)

    Form(
        parent,
        "Export mutants",
        "Writes a circuit file for each mutant, and an index of them.",
        {"Mutants": which, "Format": formats, "Folder": as_widget(row(folder, browse))},
        "Export",
        apply,
    )


def _export(
    background: Background, campaign: Campaign, folder: Path, format: str, rows: Rows
) -> None:
    def work(job: Job) -> int:
        due = 0.0

        def report(done: int, total: int) -> None:
            nonlocal due
            if time.monotonic() >= due:
                job.reported.emit(f"Writing mutants: {done:,} of {total:,}…")
                due = time.monotonic() + _REPORT_SECONDS

        return export_mutants(campaign, folder, format, rows, cancel=job.cancel, progress=report)

    def show(words: str) -> None:
        if not background.exporting.cancelling:  # or a late report would stay on show for good
            background.said.emit(words)

    def done(count: int) -> None:
        background.said.emit(f"Saved {plural(count, 'mutant')} in {folder}")

    background.said.emit("Writing mutants…")
    background.exporting.start(work, done, progress=show, key=folder)
