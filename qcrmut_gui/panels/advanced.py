"""The settings that most users leave alone, folded away."""

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from qcrmut_engine import format_angle, parse_angle
from qcrmut_gui.document import Document
from qcrmut_gui.panels.fields import (
    TextField,
    check_field,
    choice_field,
    parse_decimal,
    parse_percent,
    parse_whole,
)
from qcrmut_gui.widgets import allow, column, holding

_SAMPLERS = {
    "spread": "even over kinds of gate and places; the closest estimate",
    "uniform": "any insertion is as likely as any other",
    "incremental": "gate, gap and qubits drawn one at a time",
}
_JUDGES = {
    "chi2": "counts, with α shared between the tests; no false kills of equal distributions",
    "chi2-raw": "the paper's rule, with α for each test; often kills the original",
    "exact": "any difference between the exact distributions",
}
_EXECUTORS = {
    "auto": "whichever is quicker",
    "aer": "AerSimulator",
    "fast": "NumPy, for large campaigns; the same verdicts",
}


class AdvancedSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.sampler = choice_field(document, "sampler", "Sampler", _SAMPLERS)
        self.reduction = check_field(
            document,
            "reduction",
            "Reduction",
            "Leave out insertions that draw the same circuit as another.",
        )
        self.share = TextField(document, "min_share", "Share (%)", parse_percent, "{:g}".format)
        self.angles = TextField(
            document,
            "angles",
            "Angles",
            lambda text: tuple(map(parse_angle, text.split(","))),
            lambda angles: ", ".join(
                format_angle(a, exact=True).replace("*", "").replace("pi", "π") for a in angles
            ),
            tip="The angles that mutations use, such as pi/4, pi/2, 0.3",
        )
        self.judge = choice_field(document, "judge", "Judge", _JUDGES)
        self.alpha = TextField(document, "alpha", "α", parse_decimal)
        self.shots = TextField(document, "shots", "Shots", parse_whole, empty="automatic")
        self.executor = choice_field(document, "executor", "Executor", _EXECUTORS)
        self.jobs = TextField(
            document,
            "jobs",
            "Workers",
            parse_whole,
            empty="one for each core",
            tip="Processes that simulate at once",
        )
        self.scheduler = TextField(
            document,
            "scheduler",
            "Scheduler",
            str,
            empty="this machine",
            tip="The address of a Dask scheduler, such as tcp://127.0.0.1:8786",
        )
        self.form = QFormLayout()
        self.form.setContentsMargins(0, 0, 0, 0)
        for field in (
            self.sampler,
            self.reduction,
            self.share,
            self.angles,
            self.judge,
            self.alpha,
            self.shots,
            self.executor,
            self.jobs,
            self.scheduler,
        ):
            self.form.addRow(field.accessibleName(), field)
        self._body = holding(self.form)
        self.fold = QToolButton(autoRaise=True)
        self.fold.setText("More settings")
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.clicked.connect(lambda: self._unfold(self._body.isHidden()))
        self.setLayout(column(self.fold, self._body))
        self._unfold(QSettings().value("unfolded", False, bool) is True)
        document.changed.connect(self._show)

    def _unfold(self, shown: bool) -> None:
        self._body.setVisible(shown)
        self.fold.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        QSettings().setValue("unfolded", shown)

    def _show(self) -> None:
        settings = self._document.settings
        whole = (
            "An exhaustive campaign runs every mutant, so nothing is drawn."
            if settings.exhaustive
            else None
        )
        exact = "The exact judge draws no shots." if settings.judge == "exact" else None
        allow(self.sampler, whole, "\n".join(f"{name}: {tip}" for name, tip in _SAMPLERS.items()))
        for field, why_not, tip in (
            (self.share, whole, "The part of the budget for each operator but insert"),
            (self.alpha, exact, "The significance level"),
            (
                self.shots,
                exact,
                "For each test. Automatic is enough to see its rarest outcome 13 times.",
            ),
        ):
            field.allow(why_not, tip)
