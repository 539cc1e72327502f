"""Saved campaigns whose Python files leave a mark when they are run."""

from qcrmut_engine import (
    Campaign,
    ProjectCampaign,
    ProjectSettings,
    Settings,
    load,
    save_campaign,
    save_project,
)

SOURCE = """from qiskit import QuantumCircuit


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit
"""
TESTS = {
    "circuit": "def test_width(circuit):\n    assert circuit.num_qubits == 2\n",
    "project": "from bell import bell\n\ndef test_width():\n    assert bell().num_qubits == 2\n",
}


def marking(mark):
    return f"open({str(mark)!r}, 'w').close()"


def saved_with_code(kind, tmp_path):
    """The file, the id of a survivor that is not explained yet, and the absent mark."""
    folder, saved, mark = tmp_path / "code", tmp_path / "saved.qcrmut", tmp_path / "ran"
    folder.mkdir()
    (folder / "bell.py").write_text(f"{SOURCE}\n{marking(mark)}\n")
    (folder / "test_bell.py").write_text(f"{TESTS[kind]}\n{marking(mark)}\n")
    if kind == "circuit":
        settings = Settings(mutants=3, test_file=str(folder / "test_bell.py"), jobs=1)
        campaign, save = Campaign(load(folder / "bell.py"), settings), save_campaign
    else:
        settings = ProjectSettings(operators=("delete",), jobs=1)
        campaign, save = ProjectCampaign(folder, settings), save_project
    list(campaign.stream())
    save(campaign, saved)
    mark.unlink()
    return saved, next(each.id for each in campaign.survivors() if not each.explanation), mark
