"""A suite as a pytest file that tests the user's own circuit file, without QCRMut."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from qiskit.circuit import Store

from qcrmut_engine.campaign.dispatch import dispatching
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.tasks import task
from qcrmut_engine.campaign.evaluators.wide.marginals import Marginals, find_marginals
from qcrmut_engine.campaign.guarding import check_recordings
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.settings import Settings, noise_of
from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit, Fillings
from qcrmut_engine.circuits.portable import delay_of
from qcrmut_engine.circuits.readout import may_loop, readout
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.table import AUTO
from qcrmut_engine.execution.tensors.executor import MOST_DENSE_BITS, MpsExecutor
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.reports.pytest_noise import noise_values
from qcrmut_engine.reports.shortening import shorten_within
from qcrmut_engine.reports.templating import render
from qcrmut_engine.suite.test import Test
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.local import Workers
from qcrmut_engine.writing.python_code import CodeWriter

_MOST_OUTCOMES = 4096
_FEWEST_SHOTS, _MOST_SHOTS = 2048, 16384  # of a test on real shots that does not name its own
_SAME_PROBABILITY = 1e-10
_IMPORTS = {
    "import zlib",
    "from collections import Counter",
    "from pathlib import Path",
    "import numpy as np",
    "import pytest",
    "from qiskit.circuit import Barrier, Clbit, Delay, Gate, Instruction, Measure, Reset, Store",
    "from qiskit.circuit import BreakLoopOp, ContinueLoopOp, ControlFlowOp, ParameterExpression",
    "from qiskit.circuit import ForLoopOp, IfElseOp, SwitchCaseOp, WhileLoopOp",
    "from qiskit.circuit.classical import expr",
    "from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping",
    "from qiskit.quantum_info import Operator",
    "from qiskit.transpiler import generate_preset_pass_manager",
    "from qiskit_aer import AerSimulator",
    "from qiskit_aer.library.save_instructions.save_data import SaveData",
    "from scipy import stats",
}
_NOISE_IMPORTS = {
    "from qiskit.circuit.library import MCXGate, PauliGate",
    "from qiskit.quantum_info import Kraus",
    "from qiskit_aer.noise import NoiseModel, QuantumError",
}
_READERS = {
    "python": {"import runpy", "import sys"},
    "qasm2": {"import re", "from qiskit import qasm2"},
    "qasm3": {"from qiskit import qasm3"},
    "qpy": {"from qiskit import qpy"},
}


@dataclass(frozen=True)
class Case:
    """A test with what it expects. `original` is the circuit's own output, if that was given.

    `groups` stands in for outcomes that are too many to list.
    """

    test: Test
    baseline: Baseline
    original: Baseline | None = None
    groups: Marginals | None = None


def write_pytest(
    circuit: Circuit, settings: Settings, path: PathLike, *, workers: Workers | None = None
) -> None:
    """Write the suite that the settings give, with what each test expects."""
    settings = replace(settings, executor=AUTO)
    _check_exportable(circuit, settings, Path(path))
    _refuse_sampled_baselines(EvaluatorSetup(circuit, settings))
    text = pytest_code(circuit, settings, cases_of(circuit, settings, workers), Path(path))
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def cases_of(circuit: Circuit, settings: Settings, workers: Workers | None) -> list[Case]:
    tests = settings.tests(circuit)
    unspecified = [
        replace(test, expected=None, rounding=None) for test in tests if test.expected is not None
    ]
    setup = EvaluatorSetup(circuit, settings)
    if unspecified:
        setup = replace(setup, tests=(*tests, *unspecified), judged_as=len(tests))
    with dispatching(setup, workers, None) as dispatcher:
        baselines = dispatcher.baselines(shown=_MOST_OUTCOMES)
        check_recordings(dispatcher)  # or a broken circuit's output would be written as right
        unlisted = [number for number in range(len(tests)) if not baselines[number].listed]
        groups = {}
        if unlisted:
            found = dispatcher.gather(np.array(unlisted), lambda some: task(find_marginals, some))
            groups = dict(zip(unlisted, found, strict=True))
    originals = iter(baselines[len(tests) :])
    return [
        Case(test, baseline, None if test.expected is None else next(originals), groups.get(at))
        for at, (test, baseline) in enumerate(zip(tests, baselines, strict=False))
    ]


def pytest_code(circuit: Circuit, settings: Settings, cases: Sequence[Case], path: Path) -> str:
    """The text of a file at `path`."""
    source, noise = circuit.source, noise_of(circuit, settings)
    assert source is not None
    writer = CodeWriter()
    writer.define_fillings("FILLINGS", _fillings(circuit, [case.test for case in cases]))
    imports = _IMPORTS | _READERS[source.format] | writer.imports
    imports |= _NOISE_IMPORTS if noise else set()
    imports |= {"import faulthandler"} if may_loop(circuit) else set()
    return render(
        "pytest.py",
        imports=sorted(imports, key=lambda line: (line.startswith("from"), line)),
        path=_relative(source.path, path),
        kind=source.format,
        variable=source.entry,
        number=source.entry,
        final=[(circuit.wires.numbers[qubit], clbit) for qubit, clbit in circuit.measurements],
        wires=list(circuit.wires.numbers) if circuit.wires.narrowed else None,
        may_loop=may_loop(circuit),
        wide=_is_wide(circuit, settings),
        noise=noise and noise_values(noise),
        tests=[_case_values(circuit, settings, case) for case in cases],
        fillings=writer.blocks,
    )


def _is_wide(circuit: Circuit, settings: Settings) -> bool:
    """Whether the file runs on matrix product states."""
    if circuit.num_qubits <= MOST_DENSE_BITS:
        return False
    return EvaluatorSetup(circuit, settings).forecast.executor is MpsExecutor


def _refuse_sampled_baselines(setup: EvaluatorSetup) -> None:
    """A sample lacks rare outcomes, and the right circuit would fail by showing one."""
    if setup.forecast.executor.one_by_one:
        raise InputError(
            "This circuit is too large for exact distributions, which the exported tests need. "
            "Save the suite as JSON."
        )


def _check_exportable(circuit: Circuit, settings: Settings, path: Path) -> None:
    source = circuit.source
    if source is None:
        raise InputError("The tests need a file to read the circuit from. Save it, and load that.")
    if settings.test_file:
        raise InputError("The suite is a pytest file already. Choose another suite to export.")
    if source.format not in _READERS or not source.plain:
        raise InputError(
            f"Plain Qiskit cannot load {source.path.name} as QCRMut did. "
            "Write the circuit as a module for today's Qiskit that needs no parameters, "
            "and export again."
        )
    if path.resolve() == source.path.resolve():
        raise InputError("That is the circuit's own file. Choose another name for the tests.")
    used, noise = _fillings(circuit, settings.tests(circuit)), noise_of(circuit, settings)
    for item in with_inner(circuit.body):
        if any(isinstance(part.operation, Store) for part in with_inner(item.contents or [item])):
            raise InputError(
                "The exported tests run on Aer, which can crash on classical variables and "
                "`store`. Use measured bits in their place, or save the suite as JSON."
            )
        if noise and noise.errors.relaxations and delay_of(item.operation):
            raise InputError(
                "The exported tests cannot give a delay the relaxation of a device model. "
                "Leave out the noise, or save the suite as JSON."
            )
        if item.lock and any(item.lock in filling for filling in used.values()):
            raise InputError(
                f"The tests fill '{item.lock}', but {source.path.name} has no such placeholder. "
                "Write the placeholder into the file."
            )


def _fillings(circuit: Circuit, tests: Sequence[Test]) -> Fillings:
    return {test.filling: circuit.fillings[test.filling] for test in tests if test.filling}


def _relative(circuit: Path, tests: Path) -> str:
    try:
        return Path(os.path.relpath(circuit.resolve(), tests.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return circuit.as_posix()


def _case_values(circuit: Circuit, settings: Settings, case: Case) -> dict[str, object]:
    test = case.test
    expected = {} if case.groups else _distribution(circuit, test, case.baseline)
    original = _distribution(circuit, test, case.original) if case.original else expected
    differs = any(
        abs(expected.get(outcome, 0) - original.get(outcome, 0)) > _SAME_PROBABILITY
        for outcome in {*expected, *original}
    )
    options = [f"shots={_shots(circuit, settings, case)}"]
    if test.filling is not None:
        options.append(f"filling={test.filling!r}")
    if test.expected is not None:
        options.append("given=True")
    bits = [at if kind == "qubit" else f"c{at}" for kind, at in readout(circuit, test.measured)]
    name = shorten_within(test.name).replace("…", "...")  # pytest escapes all but ASCII
    arguments = (name, test.input, test.basis or "Z" * circuit.num_qubits, bits)
    return {
        "arguments": ", ".join(map(repr, arguments)),
        "expected": _wrapped(expected),
        "groups": {group: _wrapped(values) for group, values in (case.groups or {}).items()},
        "original": _wrapped(original) if differs else None,
        "options": ", ".join(options),
    }


def _distribution(circuit: Circuit, test: Test, baseline: Baseline) -> Mapping[str, float]:
    name = describe_test(test.name)
    if not baseline.outcomes:
        cause = "a while loop may never end" if may_loop(circuit) else "the state is too entangled"
        raise InputError(f"Under the test with {name}, {cause}. Leave it out.")
    if baseline.outcomes > _MOST_OUTCOMES:
        raise InputError(
            f"The test with {name} has {baseline.outcomes:,} outcomes, "
            f"too many to write down (the limit is {_MOST_OUTCOMES:,}). Measure fewer qubits."
        )
    return baseline.expected


def _shots(circuit: Circuit, settings: Settings, case: Case) -> int:
    if case.test.shots:
        return case.test.shots
    if not circuit.dynamic and noise_of(circuit, settings) is None:
        return case.baseline.shots
    return min(max(case.baseline.shots, _FEWEST_SHOTS), _MOST_SHOTS)


def _wrapped(distribution: Mapping[str, float]) -> list[str]:
    # \0 stands for the space in a pair, so that lines break only between pairs.
    pairs = " ".join(f"{key!r}:\0{value:.12g}," for key, value in distribution.items())
    lines = textwrap.wrap(pairs, 90, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]
