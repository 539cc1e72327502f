"""A suite as a pytest file that tests the user's own circuit file, without QCRMut."""

import os
import textwrap
from pathlib import Path

from qcrmut_engine.campaign.dispatch import dispatching
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.settings import Settings, needs_shots
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.reports.templating import render
from qcrmut_engine.suite.test import Test
from qcrmut_engine.workers.local import Workers
from qcrmut_engine.writing.python_code import CodeWriter

_MOST_OUTCOMES = 4096
_IMPORTS = {
    "from pathlib import Path",
    "import numpy as np",
    "import pytest",
    "from qiskit.circuit import Barrier, Delay, Gate, Instruction, Measure",
    "from qiskit.circuit.library import get_standard_gate_name_mapping",
    "from qiskit.quantum_info import Operator",
    "from qiskit_aer import AerSimulator",
    "from scipy import stats",
}
_READERS = {
    "python": {"import runpy", "import sys"},
    "qasm2": {"import re", "from qiskit import qasm2"},
    "qasm3": {"from qiskit import qasm3"},
    "qpy": {"from qiskit import qpy"},
}


def write_pytest(
    circuit: Circuit, settings: Settings, path: PathLike, *, workers: Workers | None = None
) -> None:
    """Write the suite that the settings give, with what each test expects."""
    source, tests = circuit.source, settings.tests(circuit)
    if source is None:
        raise InputError("The tests need a file to read the circuit from. Save it, and load that.")
    if settings.test_file or needs_shots(circuit, settings):
        raise InputError(
            "Only the suite of a static, noise-free circuit can be exported for pytest. "
            "Save it as JSON."
        )
    if source.format not in _READERS or not source.plain:
        raise InputError(
            f"Plain Qiskit cannot load {source.path.name} as QCRMut did. "
            "Write the circuit as a module for today's Qiskit that needs no parameters, "
            "and export again."
        )
    if Path(path).resolve() == source.path.resolve():
        raise InputError("That is the circuit's own file. Choose another name for the tests.")
    used = {test.filling: circuit.fillings[test.filling] for test in tests if test.filling}
    for item in circuit.body:
        if item.lock and any(item.lock in filling for filling in used.values()):
            raise InputError(
                f"The tests fill '{item.lock}', but {source.path.name} has no such placeholder. "
                "Write the placeholder into the file."
            )
    with dispatching(EvaluatorSetup(circuit, settings), workers, None) as dispatcher:
        baselines = dispatcher.baselines(shown=_MOST_OUTCOMES)
    writer = CodeWriter()
    writer.define_fillings("FILLINGS", used)
    imports = _IMPORTS | _READERS[source.format] | writer.imports
    text = render(
        "pytest.py",
        imports=sorted(imports, key=lambda line: (line.startswith("from"), line)),
        path=_relative(source.path, Path(path)),
        kind=source.format,
        variable=source.entry,
        number=source.entry,
        tests=[_case(circuit, *pair) for pair in zip(tests, baselines, strict=True)],
        fillings=writer.blocks,
    )
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _relative(circuit: Path, tests: Path) -> str:
    try:
        return Path(os.path.relpath(circuit.resolve(), tests.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return circuit.as_posix()


def _case(circuit: Circuit, test: Test, baseline: Baseline) -> dict[str, object]:
    if baseline.outcomes > _MOST_OUTCOMES:
        raise InputError(
            f"The test with {test.name} has {baseline.outcomes:,} outcomes, "
            f"too many to write down (the limit is {_MOST_OUTCOMES:,}). Measure fewer qubits."
        )
    basis = test.basis or "Z" * circuit.num_qubits
    options = [f"shots={baseline.shots}"]
    if test.filling is not None:
        options.append(f"filling={test.filling!r}")
    if test.expected is not None:
        options.append("given=True")
    # \0 stands for the space in a pair, so that lines break only between pairs.
    pairs = " ".join(f"{key!r}:\0{value:.12g}," for key, value in baseline.expected.items())
    lines = textwrap.wrap(pairs, 90, break_on_hyphens=False)
    arguments = (test.name, test.input, basis, list(test.measured_on(circuit)))
    return {
        "arguments": ", ".join(map(repr, arguments)),
        "expected": [line.replace("\0", " ") for line in lines],
        "options": ", ".join(options),
    }
