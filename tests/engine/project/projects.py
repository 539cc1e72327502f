"""Small projects in which each function has one gate, and so one mutant: its deletion."""

from textwrap import dedent

from qcrmut_engine import ProjectCampaign, ProjectSettings

# Tests count their runs in a hidden folder outside the project, as a library keeps its cache.
COUNTING = """
from pathlib import Path

def count(name):
    path = Path(__file__).parents[1] / ".counts" / name
    path.parent.mkdir(exist_ok=True)
    with path.open("a") as file:
        file.write(".")
    return len(path.read_text())
"""


def builders(*names):
    """Each returns a circuit of length 1, and its mutant one of length 0."""
    body = "():\n    qc = QuantumCircuit(1)\n    qc.x(0)\n    return qc\n"
    return "from qiskit import QuantumCircuit\n" + "".join(f"def {name}{body}" for name in names)


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(text), encoding="utf-8")
    return folder


def deletions(folder, **settings):
    return ProjectCampaign(folder, ProjectSettings(operators=("delete",), **{"jobs": 1} | settings))


def judged(campaign):
    """The mutants by their function, once each has its verdict."""
    for _ in campaign.stream():
        pass
    return {mutant.patch.function: mutant for mutant in campaign.mutants()}


def statuses(mutants):
    return {name: mutant.status for name, mutant in mutants.items()}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
