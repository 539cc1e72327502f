"""The options that describe a campaign, shared by every command that makes one."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from qcrmut_engine.campaign.campaign import Campaign, dismiss_by_id
from qcrmut_engine.campaign.settings import Settings, with_suite
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import (
    parse_angle,
    parse_duration,
    parse_numbers,
    parse_seed,
    plural,
)
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.cli.recordings import check_fit, offering_to_accept
from qcrmut_engine.cli.shared_options import in_panel
from qcrmut_engine.cli.specifications import specified_tests, suggesting_qubits
from qcrmut_engine.cli.time_limit import Time
from qcrmut_engine.errors import ChoiceNeeded, InputError, ParametersNeeded
from qcrmut_engine.execution.table import EXECUTOR_CHOICES
from qcrmut_engine.loading import load, load_fillings
from qcrmut_engine.loading.examples import examples
from qcrmut_engine.mutation.operators import GATE_OPERATORS, OPERATORS
from qcrmut_engine.suite.file import load_suite

T = TypeVar("T")

EXAMPLE_PROJECT = "example:project"
_circuit, _mutants, _tests, _running = map(in_panel, ("Circuit", "Mutants", "Tests", "Running"))
_noise = in_panel("Noise")
_OTHER_OPERATORS = [name for name in OPERATORS if name not in GATE_OPERATORS]
Text = str | None
Count = int | None
Number = float | None
Texts = list[str] | None
File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="Python or a notebook (which is run), OpenQASM, QPY, or example:NAME."
    ),
]


@dataclass(frozen=True)
class Options:
    circuit: Annotated[Text, _circuit("NAME", "Which circuit, if the file has several.")] = None
    param: Annotated[Texts, _circuit("NAME=VALUE", "A function's argument, or a parameter.")] = None
    expand: Annotated[
        bool, _circuit(None, "Open custom, library and legacy gates.", "--expand")
    ] = False
    python: Annotated[
        Text, _circuit("EXE", "Run a Python file or notebook in this interpreter or environment.")
    ] = None
    lock: Annotated[Text, _circuit("3,5-7", "Make each of these gates a placeholder.")] = None
    placeholder: Annotated[
        Texts,
        _circuit(
            "NAME=5-7",
            "One placeholder of these gates. NAME=0,1@4: an empty one on qubits 0 and 1 at gap 4.",
        ),
    ] = None
    fillings: Annotated[
        Texts, _circuit("NAME=F", "Fill a placeholder with the circuits of a file.")
    ] = None
    dismiss: Annotated[Texts, _mutants("ID=NOTE", "Leave a mutant out of the adjusted score.")] = (
        None
    )
    seed: Annotated[Text, _mutants("S", "An integer or a decimal. Default: 1.")] = None
    mutants: Annotated[Count, _mutants("N", "The budget. Default: enough for coverage.")] = None
    exhaustive: Annotated[bool, _mutants(None, "Run the whole space.", "--exhaustive")] = False
    precision: Annotated[Number, _mutants("X", "Run until the interval is within ±X points.")] = (
        None
    )
    no_reduction: Annotated[
        bool, _mutants(None, "Insert at every gap, even if it draws the same.", "--no-reduction")
    ] = False
    no_blocks: Annotated[
        bool, _mutants(None, "Mutate nothing inside an if, a switch or a loop.", "--no-blocks")
    ] = False
    min_share: Annotated[
        Number, _mutants("PERCENT", "For each operator but insert. Default: 5.")
    ] = None
    operators: Annotated[
        Text,
        _mutants(
            "LIST", f"Default: {','.join(GATE_OPERATORS)}. Also {', '.join(_OTHER_OPERATORS)}."
        ),
    ] = None
    gates: Annotated[Text, _mutants("h,cx", "Put in or delete only these gates.")] = None
    arities: Annotated[Text, _mutants("1,2", "Only gates on so many qubits.")] = None
    qubits: Annotated[Text, _mutants("0,2-4", "Mutate only on these qubits.")] = None
    positions: Annotated[Text, _mutants("3,5-7", "Mutate only these gates and gaps.")] = None
    angles: Annotated[Text, _mutants("LIST", "Such as pi/4,pi/2. Default: pi/7 to 6pi/7.")] = None
    sampler: Annotated[Text, _mutants("NAME", "spread (default), uniform or incremental.")] = None
    inputs: Annotated[Text, _tests("CHOICE", "all, zero, random:N, or a list: 001,101.")] = None
    input_qubits: Annotated[Text, _tests("2,3", "The qubits that inputs set. Default: all.")] = None
    measure: Annotated[Text, _tests("0,1", "Default: what the circuit measures, or all.")] = None
    suite: Annotated[Text, _tests("F", "A saved suite, in place of the three above.")] = None
    spec: Annotated[Text, _tests("F", "Expected distributions: Muskit's format, or CSV.")] = None
    tests: Annotated[Text, _tests("F.py", "pytest tests that take a circuit fixture.")] = None
    judge: Annotated[Text, _tests("NAME", "chi2 (default), chi2-raw or exact.")] = None
    alpha: Annotated[Number, _tests("A", "The significance level. Default: 0.05.")] = None
    shots: Annotated[Count, _tests("N", "For each test. Default: by its rarest outcome.")] = None
    gate_error: Annotated[Number, _noise("P", "Depolarising noise after each u and cx.")] = None
    readout_error: Annotated[Number, _noise("P", "The chance that a bit is misread.")] = None
    no_noise: Annotated[bool, _noise(None, "Ignore the module's noise model.", "--no-noise")] = (
        False
    )
    noisy_faults: Annotated[
        bool,
        _noise(None, "Give a fault's own gates noise, and a deleted gate none.", "--noisy-faults"),
    ] = False
    executor: Annotated[
        Text, _running("NAME", f"{', '.join(EXECUTOR_CHOICES)}. Default: auto.")
    ] = None
    jobs: Annotated[Count, _running("N", "Worker processes. Default: one a core.")] = None
    scheduler: Annotated[Text, _running("ADDRESS", "Run on a Dask cluster.")] = None
    time: Time = None

    def settings(self) -> Settings:
        chosen: dict[str, Any] = {
            "seed": parsed(self.seed, parse_seed),
            "mutants": self.mutants,
            "exhaustive": self.exhaustive,
            "precision": self.precision,
            "reduction": not self.no_reduction,
            "min_share": self.min_share,
            "operators": parsed(self.operators, words),
            "angles": parsed(self.angles, lambda text: [*map(parse_angle, text.split(","))]),
            "gates": parsed(self.gates, words),
            "arities": parsed(self.arities, parse_numbers),
            "qubits": parsed(self.qubits, parse_numbers),
            "positions": parsed(self.positions, parse_numbers),
            "test_file": parsed(self.tests, os.path.abspath),
            "gate_error": self.gate_error,
            "readout_error": self.readout_error,
            "noise": not self.no_noise,
            "noisy_faults": self.noisy_faults,
            "blocks": not self.no_blocks,
            "sampler": self.sampler,
            "inputs": self.inputs,
            "input_qubits": parsed(self.input_qubits, parse_numbers),
            "measure": parsed(self.measure, parse_numbers),
            "suite": parsed(self.suite, load_suite),
            "judge": self.judge,
            "alpha": self.alpha,
            "shots": self.shots,
            "executor": self.executor,
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "time": parsed(self.time, parse_duration),
        }
        return Settings(**{name: value for name, value in chosen.items() if value is not None})

    def refuse_time(self) -> None:
        """For a command whose result needs every verdict."""
        if self.time is not None:
            raise InputError(
                "--time is for run and resume, as this command cannot stop halfway. "
                "Leave it out, or choose fewer mutants."
            )

    def sources(self, path: Path) -> list[Path]:
        """The files that are read, and that no output may replace. A suite may replace a suite."""
        fillings = (text.partition("=")[2] for text in self.fillings or ())
        return [path, *(Path(name) for name in (self.spec, self.tests, *fillings) if name)]

    def campaign(self, path: Path) -> Campaign:
        campaign = Campaign(*self.read(path))
        for text in self.dismiss or ():
            mutant, note = _assignment(text, "--dismiss", "'I0-z-q0=a phase on the input'")
            dismiss_by_id(campaign, mutant, note)
        return campaign

    def read(self, path: Path, *, may_misfit: bool = False) -> tuple[Circuit, Settings]:
        settings = self.settings()  # first, as a typo should not have to wait for a module to run
        if self.spec and (self.suite or self.tests or self.inputs):
            raise InputError(
                "--spec gives the inputs and the tests. Leave out --inputs, --suite and --tests."
            )
        circuit = self._load(path)
        if self.suite and settings.suite and not may_misfit:
            check_fit(circuit, settings.suite, self.suite)
        if self.spec:
            tests = specified_tests(self.spec, circuit, settings)
            settings = with_suite(settings, tests)
        return circuit, settings

    def suggesting(self, circuit: Circuit) -> AbstractContextManager[None]:
        """Around a run of the original, which may fail the specification or a recording."""
        if self.suite:
            return offering_to_accept(circuit, self.suite)
        if not self.spec:
            return nullcontext()
        return suggesting_qubits(self.spec, circuit, self.settings())

    def _load(self, path: Path) -> Circuit:
        params = dict(_assignment(text, "--param", "n=4") for text in self.param or ())
        try:
            circuit = load(
                _located(path),
                circuit=self.circuit,
                params=params,
                expand=self.expand,
                python=self.python,
            )
        except ChoiceNeeded as error:
            raise InputError(f"{error} Use --circuit NAME.") from error
        except ParametersNeeded as error:
            raise InputError(f"{error} Use {_params_for(error)}.") from error
        circuit = circuit.lock(*parsed(self.lock, parse_numbers) or ())
        circuit = circuit.with_locks([*circuit.locks, *map(_placeholder, self.placeholder or ())])
        for text in self.fillings or ():
            name, file = _assignment(text, "--fillings", "oracle=oracles.py")
            fillings = load_fillings(file, python=self.python)
            circuit = circuit.with_fillings(name, fillings, Path(file).absolute())
        return circuit


def _params_for(needed: ParametersNeeded) -> str:
    """A vector as one list, quoted because shells read brackets as a pattern."""
    flags = [
        f'--param "{name}=[…]" with {plural(length, "value")}'
        for name, length in needed.vectors.items()
    ]
    single = [name for name in needed.names if name.partition("[")[0] not in needed.vectors]
    if single:
        quoted = (f'"{name}=VALUE"' if "[" in name else f"{name}=VALUE" for name in single[:4])
        flags.append(" ".join(f"--param {each}" for each in quoted))
    return ", and ".join(flags) + (", and so on" if len(single) > 4 else "")


def _located(path: Path) -> Path:
    """`example:ghz` stands for a bundled circuit."""
    name = str(path).removeprefix("example:")
    is_example = name != str(path) and not os.path.lexists(path)
    if not is_example and path.suffix.lower() == ".qcrmut":
        raise InputError(f"{path.name} is a saved campaign. Use qcrmut resume or qcrmut report.")
    if str(path) == EXAMPLE_PROJECT or path.is_dir():
        raise InputError(
            f"{path} is a folder. Choose a file in it, or score its own tests with qcrmut project."
        )
    if not is_example:
        return path
    paths = {example.name: example.path for example in examples()}
    if name not in paths:
        raise InputError(f"There is no example '{name}'. Choose from {', '.join(paths)}.")
    return paths[name]


def _assignment(text: str, option: str, example: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise InputError(f"Cannot read {option} {text}. Write it like {example}.")
    return name, value


def _placeholder(text: str) -> Lock:
    name, place = _assignment(text, "--placeholder", "oracle=5-7 or oracle=0,1@4")
    numbers, at_sign, gap = place.partition("@")
    if not at_sign:
        return Lock(name, parse_numbers(numbers))
    if not gap.isdecimal():
        raise InputError(f"'{gap}' is not a gap. Write it like {name}=0,1@4.")
    return Lock(name, gap=int(gap), qubits=parse_numbers(numbers))


def parsed(text: str | None, parse: Callable[[str], T]) -> T | None:
    return None if text is None else parse(text)


def words(text: str) -> list[str]:
    return text.lower().replace(",", " ").split()
