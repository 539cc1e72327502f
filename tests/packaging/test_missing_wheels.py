"""The launcher where a pin has no wheel: the real pip, with a folder of wheels for its index."""

import importlib.util
import os
import platform
import shutil
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "packaging" / "launch.py"
spec = importlib.util.spec_from_file_location("launch", SCRIPT)
launch = importlib.util.module_from_spec(spec)
spec.loader.exec_module(launch)

ELSEWHERE = "cp39-cp39-sunos_5_sparc"
PROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]

[project]
name = "app"
version = "1"
"""
BACKEND = """
import shutil

def build_editable(folder, *_, **__):
    shutil.copy("app-1-py3-none-any.whl", folder)
    return "app-1-py3-none-any.whl"
"""


def write_wheel(folder, name, version, tag="py3-none-any", needs=()):
    about = [f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"]
    about += [f"Requires-Dist: {need}" for need in needs]
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as wheel:
        info = f"{name}-{version}.dist-info"
        wheel.writestr(f"{info}/METADATA", "\n".join(about))
        wheel.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def index(tmp_path, monkeypatch):
    """`Big_Lib` 2 is pinned, but comes only as source and for another machine."""
    folder = tmp_path / "index"
    folder.mkdir()
    for version in (1, 2):
        write_wheel(folder, "small", version)
    write_wheel(folder, "Big_Lib", 2, ELSEWHERE)
    (folder / "Big_Lib-2.tar.gz").write_text("pip fails if it tries to build this")
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", folder.as_uri())
    return folder


@pytest.fixture
def environment(tmp_path, index):
    root = tmp_path.resolve() / "checkout"
    (root / "packaging").mkdir(parents=True)
    (root / launch.CONSTRAINTS).write_text("# The pins\nBig_Lib==2\nsmall==1\n")
    (root / "pyproject.toml").write_text(PROJECT)
    (root / "backend.py").write_text(BACKEND)
    write_wheel(root, "app", 1, needs=["small", "big-lib>=1"])
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", root / ".venv"], check=True)
    (pip,) = importlib.util.find_spec("pip").submodule_search_locations
    shutil.copytree(pip, next((root / ".venv").rglob("site-packages")) / "pip")
    return launch.Environment(root)


def test_only_the_pin_without_a_wheel_is_let_go(environment, index, capfd):
    write_wheel(index, "Big_Lib", 1)
    site = environment.ensure()
    installed = {path.stem.lower() for path in site.glob("*.dist-info")}
    assert installed == {"app-1", "big_lib-1", "small-1"}
    said = capfd.readouterr().err
    assert f"No wheel of Big_Lib==2 fits Python {platform.python_version()} on " in said
    assert "in place of Big_Lib==2. QCRMut is not tested with them" in said
    environment.ensure()
    assert capfd.readouterr().err == ""


def test_a_package_with_no_wheel_at_all_is_named(environment):
    with pytest.raises(launch.LaunchError) as refused:
        environment.ensure()
    cause, way_out, _ = str(refused.value).splitlines()
    assert cause.startswith("No version of big-lib ") and platform.python_version() in cause
    assert way_out.startswith("Delete .venv")


def test_an_index_out_of_reach_is_not_taken_for_a_missing_wheel(environment, monkeypatch, capfd):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.delenv("PIP_NO_INDEX")
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("PIP_RETRIES", "1")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(launch.LaunchError, match="cannot reach the package index"):
            environment.ensure()
    assert "No wheel" not in capfd.readouterr().err


def test_windows_on_arm_is_sent_to_python_for_x64():
    assert "x64" in launch.no_wheel_advice("qiskit", "Python 3.13.1 on Windows (win-arm64)")
    assert "x64" not in launch.no_wheel_advice("qiskit", "Python 3.15.0 on macOS 13.6 (arm64)")
