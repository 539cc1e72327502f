import shutil

import pytest
from qiskit import qpy

from qcrmut_engine import Campaign, InputError, Settings, Test, load, strengthen, write_pytest
from qcrmut_engine.frontend.exports import save_circuit
from tests.circuits import circuit_of, example_path, qasm
from tests.exported import failing_files


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exported")


@pytest.fixture(scope="module")
def strengthened(workers, folder):
    """A strengthened suite's file for the original, and then for three former survivors."""
    source = folder / "it's.qasm"
    text = qasm(3, "gate x a { h a; }\nx q[0]; cx q[0],q[1]; ryy(0.4) q[1],q[2];")
    source.write_text(text.replace('include "qelib1.inc";', ""))
    campaign = Campaign(load(source), Settings(mutants=60, jobs=1)).run(workers)
    after = strengthen(campaign, workers=workers).after
    files = [folder / "test_original.py"]
    write_pytest(after.circuit, after.settings, files[0], workers=workers)
    for survivor in list(campaign.survivors())[:3]:
        name = f"m{survivor.row}"
        save_circuit(survivor.mutation.apply(campaign.circuit), folder / f"{name}.qasm", "qasm2")
        files.append(folder / f"test_{name}.py")
        files[-1].write_text(files[0].read_text().replace("it's.qasm", f"{name}.qasm"))
    return files


@pytest.fixture(scope="module")
def of_every_source(workers, folder):
    bell = circuit_of(2, "h q[0]; cx q[0],q[1];")
    save_circuit(bell, folder / "a.qasm", "qasm3")
    with (folder / "b.qpy").open("wb") as file:
        qpy.dump([bell.to_qiskit()], file)
    shutil.copy(example_path("deutsch_jozsa"), folder / "c.py")
    suite = [Test("00", expected={"00": 0.499, "11": 0.501}), Test("r+", "XY", (1,))]
    given, files = Settings(suite=suite), []
    for name, chosen in (("a.qasm", given), ("b.qpy", given), ("c.py", Settings())):
        files.append(folder / f"test_{name[0]}.py")
        write_pytest(load(folder / name), chosen, files[-1], workers=workers)
    return files


@pytest.fixture(scope="module")
def failing(folder, strengthened, of_every_source):
    """The files with a failure, from one run of pytest, since its start is most of its time."""
    return failing_files(folder, [*strengthened, *of_every_source])


def test_it_passes_on_the_original_and_fails_on_former_survivors(strengthened, failing):
    original, *survivors = strengthened
    text = original.read_text()
    assert "import qcrmut" not in text and "from qcrmut" not in text
    assert failing & set(strengthened) == set(survivors)


def test_every_kind_of_source(of_every_source, failing):
    assert failing.isdisjoint(of_every_source)


def test_the_circuits_own_file_is_not_written_over(tmp_path):
    (source := tmp_path / "a.qasm").write_text(qasm(2, "h q[0];"))
    with pytest.raises(InputError, match="circuit's own file"):
        write_pytest(load(source), Settings(), source)
