"""What is started and imported before a command runs."""

import json
import os
import subprocess
import sys

import pytest

from qcrmut_engine.cli.head_start import needs_a_loader, workers_needed
from qcrmut_engine.spares import Spares


def python(*arguments):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=120
    )


@pytest.mark.parametrize(
    ("line", "loader", "workers"),
    [
        ("run example:qft", True, 4),
        ("run bell.qasm --jobs 1", False, 1),
        ("run --jobs=2 bell.PY", True, 2),
        ("run bell.py --scheduler somewhere", True, 0),
        ("plan bell.qpy", True, 0),
        ("run bell.py --help", False, 0),
        ("", False, 0),
    ],
)
def test_only_what_the_command_needs_is_started(line, loader, workers):
    assert (needs_a_loader(line.split()), workers_needed(line.split(), 4)) == (loader, workers)


def test_children_start_before_qiskit_and_it_is_never_imported_on_a_thread_that_ends():
    done = python(
        "-c",
        """
import sys, threading
import qcrmut_engine.cli.head_start
assert not {"numpy", "qiskit"} & set(sys.modules)
importers = []
class Watch:
    def find_spec(self, name, *_):
        if name == "qiskit":
            importers.append(threading.current_thread())
sys.meta_path.insert(0, Watch())
thread = threading.Thread(target=lambda: qcrmut_engine.Circuit)
thread.start()
thread.join()
assert importers[0].is_alive()
assert not {"qiskit_aer", "jinja2", "qcrmut_engine.project"} & set(sys.modules)
""",
    )
    assert done.returncode == 0, done.stderr


def test_what_a_module_does_to_its_process_does_not_reach_the_workers(tmp_path):
    path = tmp_path / "meddling.py"
    path.write_text(
        "import qiskit, qiskit_aer\nqiskit_aer.AerSimulator.run = None\n"
        "circuit = qiskit.QuantumCircuit(1)\ncircuit.x(0)\n"
    )
    options = ["--operators", "delete", "--executor", "aer", "--jobs", "1", "--json"]
    done = python("-m", "qcrmut_engine.cli", "run", str(path), *options)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["score"] == 100


def test_a_spare_that_has_died_is_not_handed_out():
    spares = Spares()
    spares.start(os._exit, 1)
    spares._started[0][1].exception(timeout=60)
    assert spares.take() is None
