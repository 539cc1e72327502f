"""What the Export and Suite menus write, and the command that can be copied."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from qcrmut_engine import (
    Campaign,
    InputError,
    Selection,
    save_suite,
    write_csv,
    write_html,
    write_operator_csv,
    write_pytest,
)
from qcrmut_engine.frontend.exports import command_line
from qcrmut_engine.frontend.projects import project_command_line
from qcrmut_gui.actions.dialogs import ask_to_save, ask_to_write
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import AnyCampaign, Document

CSV_FILES = ("CSV (*.csv)",)
SUITE_FILES = ("Suite (*.json)",)


class Exports:
    def __init__(self, window: QWidget, document: Document, background: Background) -> None:
        self._window, self._document, self._background = window, document, background

    def csv(self) -> None:
        self._export_campaign("Export CSV", CSV_FILES, "mutants", write_csv)

    def listed_csv(self, selection: Selection) -> None:
        def write(campaign: AnyCampaign, path: Path) -> None:
            write_csv(campaign, path, campaign.select(selection))

        self._export_campaign("Export the listed mutants", CSV_FILES, "listed", write)

    def operators(self) -> None:
        title = "Export the summary by operator"
        self._export_campaign(title, CSV_FILES, "operators", write_operator_csv)

    def html(self) -> None:
        write = partial(write_html, workers=self._background.chart_workers)
        self._export_campaign("Export the report", ("Web page (*.html)",), "report", write)

    def command(self) -> None:
        if project := self._document.project.state:
            self._copy(project_command_line(project.folder, project.settings))
            return
        circuit, settings = self._document.circuit, self._document.settings
        assert circuit is not None

        dismissed = {}
        if (campaign := self._document.campaign) and not self._document.stale:
            rows = campaign.select(Selection(status="dismissed"))
            dismissed = {mutant.id: mutant.note or "" for mutant in campaign.mutants(rows)}

        def save_and_copy(path: Path) -> None:
            try:
                save_suite(settings.tests(circuit), path)
                self._copy(command_line(circuit, settings, path, dismissed))
            except InputError as error:
                self._background.failed.emit(error)

        if settings.suite is None:
            self._copy(command_line(circuit, settings, dismissed=dismissed))
        else:
            title = "Save your tests for the command to read"
            ask_to_save(self._window, title, SUITE_FILES, f"{circuit.name}-suite", save_and_copy)

    def suite(self) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        assert circuit is not None
        self._ask(
            "Save suite",
            SUITE_FILES,
            f"{circuit.name}-suite",
            lambda path: save_suite(settings.tests(circuit), path),
        )

    def pytest(self) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        assert circuit is not None
        write = partial(write_pytest, circuit, settings, workers=self._background.run_workers)
        self._ask("Export for pytest", ("Python (*.py)",), f"test_{circuit.name}", write)

    def _copy(self, command: str) -> None:
        QGuiApplication.clipboard().setText(command)
        self._background.said.emit(f"Copied: {command}")

    def _export_campaign(
        self, title: str, filters: Sequence[str], kind: str, write: Callable[..., object]
    ) -> None:
        campaign = self._document.any_campaign
        assert campaign is not None
        name = campaign.circuit.name if isinstance(campaign, Campaign) else campaign.folder.name
        self._ask(title, filters, f"{name}-{kind}", partial(write, campaign))

    def _ask(
        self, title: str, filters: Sequence[str], stem: str, write: Callable[[Path], object]
    ) -> None:
        ask_to_write(self._window, self._background, title, filters, stem, write)
