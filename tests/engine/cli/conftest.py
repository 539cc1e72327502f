import json
from types import SimpleNamespace

import pytest

from qcrmut_engine.cli import main
from tests.circuits import qasm


@pytest.fixture
def qcrmut(capfd):
    def call(*arguments, code=0):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        assert stopped.value.code == code, err
        return SimpleNamespace(out=out, err=err, json=lambda: json.loads(out))

    return call


@pytest.fixture
def bell(tmp_path):
    path = tmp_path / "bell.qasm"
    path.write_text(qasm(2, "h q[0];\ncx q[0],q[1];"))
    return path
