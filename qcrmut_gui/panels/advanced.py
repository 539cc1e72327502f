"""The settings that most users leave alone, folded away."""

from functools import partial

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from qcrmut_engine.frontend.choices import EXECUTOR_CHOICES
from qcrmut_engine.frontend.parsing import parse_angle, parse_numbers
from qcrmut_engine.frontend.wording import format_angle, format_numbers
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_decimal, parse_percent, parse_whole
from qcrmut_gui.look.widgets import Label, allow, as_widget, column
from qcrmut_gui.panels.fields import TextField, check_field, choice_field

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
        self.executor = choice_field(document, "executor", "Executor", EXECUTOR_CHOICES)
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
        numbers = partial(
            TextField, document, parse=parse_numbers, show=format_numbers, empty="all"
        )
        self.gates = TextField(
            document,
            "gates",
            "Gates",
            lambda text: tuple(text.lower().replace(",", " ").split()),
            ", ".join,
            empty="all",
            tip="Put in or delete only these gates, such as h, cx",
        )
        self.arities = numbers(
            "arities", "Arities", tip="Only gates on so many qubits, such as 1,2"
        )
        self.qubits = numbers("qubits", "Qubits", tip="Mutate only on these qubits, such as 0,2-4")
        self.positions = numbers(
            "positions", "Positions", tip="Mutate only these gates and gaps, such as 3,5-7"
        )
        self.gate_error = TextField(
            document, "gate_error", "Gate error", parse_decimal, "{:g}".format
        )
        self.readout_error = TextField(
            document, "readout_error", "Readout", parse_decimal, "{:g}".format
        )
        self.noise = check_field(document, "noise", "Module's model", "")
        self.noisy_faults = check_field(document, "noisy_faults", "Noisy faults", "")
        self.blocks = check_field(document, "blocks", "Inside blocks", "")
        self.form = QFormLayout()
        self.form.setContentsMargins(0, 0, 0, 0)
        sections: dict[str, tuple[QWidget, ...]] = {
            "Drawing mutants": (self.sampler, self.reduction, self.blocks, self.share, self.angles),
            "Mutate only": (self.gates, self.arities, self.qubits, self.positions),
            "Judging": (self.judge, self.alpha, self.shots),
            "Noise": (self.gate_error, self.readout_error, self.noise, self.noisy_faults),
            "Running": (self.executor, self.jobs, self.scheduler),
        }
        for title, fields in sections.items():
            self.form.addRow(Label(title, tone="muted", bold=True))
            for field in fields:
                self.form.addRow(field.accessibleName(), field)
        self._body = as_widget(self.form)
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

    def _allow_blocks(self) -> None:
        circuit = self._document.circuit
        has_blocks = circuit is not None and len(circuit.numbering.blocks) > 1
        idle = self._document.settings.blocks and not has_blocks
        allow(
            self.blocks,
            "The circuit has no if, switch or loop outside placeholders." if idle else None,
            "Mutate the gates and gaps inside if, else, switch, for and while",
        )

    def _show(self) -> None:
        settings = self._document.settings
        not_sampled = None
        if settings.exhaustive:
            not_sampled = "An exhaustive campaign runs every mutant, so nothing is drawn."
        if settings.precision:
            not_sampled = "To reach a precision, mutants are drawn evenly from the whole space."
        exact = "The exact judge draws no shots." if settings.judge == "exact" else None
        by_pytest = "The pytest tests decide this." if settings.test_file else None
        has_model = self._document.circuit and self._document.circuit.noise_model
        allow(
            self.noise,
            by_pytest if has_model else "The circuit's module has no NoiseModel.",
            "Use it, unless the errors above are set",
        )
        self._allow_blocks()
        noisy = settings.gate_error or (has_model and settings.noise and not settings.readout_error)
        no_noise = None if noisy else "No gate has noise. Set a gate error, or use a noise model."
        allow(
            self.noisy_faults,
            None if settings.noisy_faults else by_pytest or no_noise,
            "On: an inserted gate gets noise, and a deleted one loses its own.\n"
            "Off: a fault has no noise of its own, so only the fault can kill a mutant.",
        )
        samplers = "\n".join(f"{name}: {tip}" for name, tip in _SAMPLERS.items())
        allow(self.sampler, not_sampled, samplers)
        for field, why_not, tip in (
            (self.share, not_sampled, "The part of the budget for each operator but insert"),
            (
                self.gate_error,
                by_pytest,
                "The depolarising error after each u and cx, such as 0.01",
            ),
            (self.readout_error, by_pytest, "The chance that a measured bit is misread"),
            (self.alpha, by_pytest or exact, "The significance level"),
            (
                self.shots,
                by_pytest or exact,
                "For each test. Automatic is enough to see its rarest outcome 13 times.",
            ),
        ):
            field.allow(why_not, tip)
