import shutil
import subprocess
import sys

import pytest
from qiskit import qpy

from qcrmut_engine import Campaign, InputError, Settings, Test, load, strengthen, write_pytest
from qcrmut_engine.frontend.exports import save_circuit
from tests.circuits import circuit_of, example_path, qasm


def failures(*files):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:pytest-qt", "--tb=line", *files]
    done = subprocess.run(command, capture_output=True, text=True, cwd=files[0].parent)
    assert done.returncode in (0, 1), done.stdout
    return {
        line.split()[1].split("::")[0]
        for line in done.stdout.splitlines()
        if line.startswith(("FAILED", "ERROR"))
    }


def test_it_passes_on_the_original_and_fails_on_former_survivors(workers, tmp_path):
    source = tmp_path / "it's.qasm"
    source.write_text(
        qasm(3, "gate x a { h a; }\nx q[0]; cx q[0],q[1]; ryy(0.4) q[1],q[2];").replace(
            'include "qelib1.inc";', ""
        )
    )
    campaign = Campaign(load(source), Settings(mutants=60)).run(workers)
    after = strengthen(campaign, workers=workers).after
    write_pytest(after.circuit, after.settings, tmp_path / "test_original.py", workers=workers)
    text = (tmp_path / "test_original.py").read_text()
    assert "import qcrmut" not in text and "from qcrmut" not in text
    files = [tmp_path / "test_original.py"]
    for survivor in list(campaign.survivors())[:3]:
        save_circuit(
            survivor.mutation.apply(campaign.circuit), tmp_path / f"m{survivor.row}.qasm", "qasm2"
        )
        files.append(tmp_path / f"test_m{survivor.row}.py")
        files[-1].write_text(text.replace("it's.qasm", f"m{survivor.row}.qasm"))
    assert failures(*files) == {file.name for file in files[1:]}


def test_every_kind_of_source(workers, tmp_path):
    bell = circuit_of(2, "h q[0]; cx q[0],q[1];")
    save_circuit(bell, tmp_path / "a.qasm", "qasm3")
    with (tmp_path / "b.qpy").open("wb") as file:
        qpy.dump([bell.to_qiskit()], file)
    shutil.copy(example_path("deutsch_jozsa"), tmp_path / "c.py")
    given = Settings(
        suite=[Test("00", expected={"00": 0.499, "11": 0.501}), Test("r+", "XY", (1,))]
    )
    for name, chosen in (("a.qasm", given), ("b.qpy", given), ("c.py", Settings())):
        write_pytest(
            load(tmp_path / name), chosen, tmp_path / f"test_{name[0]}.py", workers=workers
        )
    assert failures(*tmp_path.glob("test_*.py")) == set()
    with pytest.raises(InputError, match="circuit's own file"):
        write_pytest(load(tmp_path / "a.qasm"), given, tmp_path / "a.qasm")
