"""Everything, besides the circuit, that decides a campaign."""

import math
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real

from qcrmut_engine.analysis.judges import JUDGES
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.noise import Noise, simple_model
from qcrmut_engine.execution.table import AUTO, EXECUTOR_CHOICES
from qcrmut_engine.mutation.operators import GATE_OPERATORS, OPERATORS
from qcrmut_engine.mutation.samplers import SAMPLERS
from qcrmut_engine.mutation.scope import DEFAULT_ANGLES, Scope
from qcrmut_engine.suite.inputs import MOST_TESTS, build_suite
from qcrmut_engine.suite.test import Test, check_shots

MOST_ANGLES = 32
MOST_SHARE = 25  # above it, the other operators would leave insertions too little for coverage
MOST_JOBS = 4096


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields are the command line's options of the same names; `test_file` is `--tests`.

    `noise` says whether to use the noise model of the circuit's module, and `blocks` whether to
    mutate inside `if`, `switch` and loops. `time` is the seconds after which a run stops.
    Qubits have their wires' own numbers, also where other wires are set aside.
    """

    seed: int | float = 1
    mutants: int | None = None
    exhaustive: bool = False
    precision: float | None = None
    operators: tuple[str, ...] = GATE_OPERATORS
    gates: tuple[str, ...] | None = None
    arities: tuple[int, ...] | None = None
    qubits: tuple[int, ...] | None = None
    positions: tuple[int, ...] | None = None
    blocks: bool = True
    reduction: bool = True
    min_share: float = 5
    angles: tuple[float, ...] = DEFAULT_ANGLES
    sampler: str = "spread"
    inputs: str | None = None
    input_qubits: tuple[int, ...] | None = None
    measure: tuple[int, ...] | None = None
    suite: tuple[Test, ...] | None = None
    test_file: str | None = None
    judge: str = "chi2"
    alpha: float = 0.05
    shots: int | None = None
    gate_error: float = 0
    readout_error: float = 0
    noise: bool = True
    noisy_faults: bool = False
    executor: str = AUTO
    jobs: int | None = None
    scheduler: str | None = None
    time: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, _as_builtin(value))
        self._check_budget()
        self._check_space()
        self._check_judging()
        self._check_suite()
        _one_of("executor", self.executor, EXECUTOR_CHOICES)
        _require(
            self.jobs is None or (isinstance(self.jobs, int) and 1 <= self.jobs <= MOST_JOBS),
            f"The number of jobs must be a whole number from 1 to {MOST_JOBS}, not {self.jobs}.",
        )
        object.__setattr__(self, "operators", tuple(o for o in OPERATORS if o in self.operators))

    def _check_budget(self) -> None:
        _require(
            _finite(self.seed), f"The seed must be a number such as 7 or 0.25, not {self.seed}."
        )
        _require(
            self.mutants is None or (isinstance(self.mutants, int) and self.mutants >= 1),
            f"The number of mutants must be a whole number from 1, not {self.mutants}.",
        )
        _require(
            bool(self.exhaustive) + (self.mutants is not None) + (self.precision is not None) <= 1,
            "The budget is a number of mutants, a precision, or exhaustive. Choose one.",
        )
        _require(
            self.precision is None or (_finite(self.precision) and 0.01 <= self.precision <= 50),
            f"The precision must be from 0.01 to 50 points, not {self.precision}.",
        )
        if self.time is not None:
            check_time_limit(self.time)
        _one_of("sampler", self.sampler, SAMPLERS)
        _require(
            _finite(self.min_share) and 0 < self.min_share <= MOST_SHARE,
            f"The minimum share must be over 0 and at most {MOST_SHARE}%, not {self.min_share}.",
        )

    def _check_space(self) -> None:
        _require(bool(self.operators), "No operator is chosen. Choose at least one.")
        for operator in self.operators:
            _one_of("operator", operator, OPERATORS)
        for gate in self.gates or ():
            _one_of("mutable gate", gate, GATE_BY_NAME)
        _require(
            set(self.arities or ()) <= {1, 2, 3}, "A gate's arity is 1, 2 or 3. Choose from those."
        )
        for name in ("gates", "arities", "qubits", "positions"):
            _require(
                getattr(self, name) != (), f"The list of {name} is empty. Leave it out to have all."
            )
        _require(
            1 <= len(self.angles) <= MOST_ANGLES
            and all(map(_finite, self.angles))
            and len({round(angle, 8) for angle in self.angles}) == len(self.angles),
            f"The angles must be 1 to {MOST_ANGLES} different numbers, such as pi/4, pi/2.",
        )

    def _check_judging(self) -> None:
        _one_of("judge", self.judge, JUDGES)
        _require(
            _finite(self.alpha) and 0 < self.alpha < 1,
            f"α must lie between 0 and 1, such as 0.05, not {self.alpha}.",
        )
        for name, rate in (("gate", self.gate_error), ("readout", self.readout_error)):
            _require(
                _finite(rate) and 0 <= rate <= 1,
                f"The {name} error must be a probability such as 0.01, not {rate}.",
            )

    def _check_suite(self) -> None:
        generated = (self.inputs, self.input_qubits, self.measure) != (None, None, None)
        if self.test_file is not None:
            listed = self.suite is not None or self.shots is not None
            _require(
                not (generated or listed or self.gate_error or self.readout_error),
                "pytest tests choose their own inputs, shots and noise. Leave those settings out.",
            )
        if self.shots is not None:
            check_shots(self.shots)
        if self.suite is not None:
            _require(
                not generated,
                "A suite has its own inputs and measured qubits. Leave those options out.",
            )
            _require(
                0 < len(self.suite) <= MOST_TESTS and all(isinstance(t, Test) for t in self.suite),
                f"A suite is a list of 1 to {MOST_TESTS:,} tests. Add or remove some.",
            )

    def tests(self, circuit: Circuit) -> tuple[Test, ...]:
        """The suite that these settings give the circuit: none, if pytest tests are it."""
        if self.test_file is not None:
            return ()
        if self.suite is not None:
            return tuple(test.checked(circuit) for test in self.suite)
        return build_suite(circuit, self.seed, self.inputs, self.input_qubits, self.measure)


def check_time_limit(seconds: float) -> None:
    _require(
        _finite(seconds) and seconds > 0, f"The time limit must be seconds, over 0, not {seconds}."
    )


def with_suite(settings: Settings, tests: Iterable[Test] | None) -> Settings:
    suite = None if tests is None else tuple(tests)
    return replace(
        settings, suite=suite, test_file=None, inputs=None, input_qubits=None, measure=None
    )


def scope_of(settings: Settings) -> Scope:
    restrictions = (settings.gates, settings.arities, settings.qubits, settings.positions)
    angles = tuple(map(float, settings.angles))
    return Scope(settings.operators, settings.reduction, angles, *restrictions, settings.blocks)


def noise_of(circuit: Circuit, settings: Settings) -> Noise | None:
    """The settings' error rates take the place of the module's noise model."""
    model = circuit.noise_model if settings.noise else None
    if settings.gate_error or settings.readout_error:
        model = simple_model(settings.gate_error, settings.readout_error)
    return Noise(model, settings.noisy_faults) if model else None


def workload_of(circuit: Circuit, settings: Settings, tests: tuple[Test, ...]) -> Workload:
    return Workload(circuit, tests, noise_of(circuit, settings), settings.shots, settings.test_file)


def _as_builtin(value: object) -> object:
    """Lists as tuples and NumPy's numbers as Python's, so that equal settings hash alike."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return tuple(map(_as_builtin, value)) if isinstance(value, Collection) else value


def _finite(value: object) -> bool:
    return isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))


def _one_of(what: str, value: str, options: Collection[str]) -> None:
    _require(value in options, f"There is no {what} '{value}'. Choose from {', '.join(options)}.")


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)
