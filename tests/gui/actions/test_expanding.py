import pytest

SEARCH = """
from qiskit import QuantumCircuit

with open("runs", "a") as runs:
    runs.write("x")
_step = QuantumCircuit(2, name="step")
_step.cz(0, 1)
_step.h([0, 1])
_step.z([0, 1])
qc = QuantumCircuit(2)
qc.h([0, 1])
qc.append(_step.to_gate(), [0, 1])
"""


@pytest.fixture
def search(user, tmp_path):
    (tmp_path / "search.py").write_text(SEARCH)
    user.drop(tmp_path / "search.py")
    return tmp_path / "search.py"


def mutable(window):
    return len(window.document.circuit.mutable)


def test_it_opens_expanded_and_goes_back_on_one_run_of_the_file(user, window, search):
    assert mutable(window) == 7 and not window.isWindowModified()
    assert "7 gates mutable, in place of 2" in window.banner.message.text()
    user.menu("Campaign", "Copy as command")
    assert "--expand" in window.statusBar().currentMessage()
    user.click("Show as written")
    user.settle()
    assert mutable(window) == 2 and window.circuit.expand.text() == "Expand"
    assert (search.parent / "runs").read_text() == "x"
    search.write_text(SEARCH + "qc.x(0)")
    user.until(lambda: mutable(window) != 2)
    assert mutable(window) == 3


def test_a_reload_stays_expanded(user, window, search):
    search.write_text(SEARCH + "qc.x(0)")
    user.until(lambda: mutable(window) != 7)
    assert mutable(window) == 8
    with pytest.raises(StopIteration):  # it would bring back the file as it was
        user.click("Show as written")


def test_a_campaign_opens_as_it_was_saved(user, window, search, ghz_file):
    user.click("Show as written")
    user.save()
    user.pick_file(search.with_suffix(".qcrmut"))
    user.drop(ghz_file)
    assert not window.banner.isVisible()
    user.drop(search.with_suffix(".qcrmut"))
    assert mutable(window) == 2 and window.document.circuit.name == "search"
