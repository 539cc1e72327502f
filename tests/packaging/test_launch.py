"""The launcher, on throwaway checkouts. Environments are real, but nothing is downloaded."""

import ast
import importlib.util
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = ROOT / "packaging" / "launch.py"
SITE = Path(sysconfig.get_path("platlib"))

spec = importlib.util.spec_from_file_location("launch", SCRIPT)
launch = importlib.util.module_from_spec(spec)
spec.loader.exec_module(launch)

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="concerns Linux alone")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or links")

# Stands in for pip: logs its arguments, chatters as pip does, and puts the checkout on the path.
PIP = """
import pathlib, sys
site = pathlib.Path(__file__).parent.parent
with open("pip.log", "a") as log:
    print(*sys.argv[1:], file=log)
print("Collecting qiskit")
if pathlib.Path("offline").exists():
    sys.exit(1)
(site / "qiskit-1.0.dist-info").mkdir(exist_ok=True)
(site / "checkout.pth").write_text(str(pathlib.Path.cwd()))
"""
ECHO = """
import json, os, sys
print(json.dumps({"module": __spec__.name, "args": sys.argv[1:], "cwd": os.getcwd()}))
sys.exit(4)
"""


def make_venv(root):
    """A real virtual environment, with the stand-in where pip would be."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", root / ".venv"], check=True)
    pip = next((root / ".venv").rglob("site-packages")) / "pip"
    pip.mkdir()
    (pip / "__main__.py").write_text(PIP)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path.resolve() / "my checkout"
    (root / "packaging").mkdir(parents=True)
    shutil.copy(SCRIPT, root / "packaging")
    (root / "packaging/constraints.txt").write_text("qiskit==1.0\n")
    (root / "pyproject.toml").write_text("[project.optional-dependencies]\ndev = []\ndask = []\n")
    (root / "qcrmut_engine").mkdir()
    (root / "qcrmut_engine/__init__.py").touch()
    for module in ("qcrmut_engine/cli.py", "qcrmut_gui.py", "pytest.py"):
        (root / module).write_text(ECHO)
    make_venv(root)

    run_step = launch.run_step

    def without_real_pip(command, cwd=None):
        if "venv" not in command:
            return run_step(command, cwd)
        make_venv(command[-1].parent)
        return True

    monkeypatch.setattr(launch, "run_step", without_real_pip)
    return root


def installs(root):
    log = root / "pip.log"
    return [line.split()[-1] for line in log.read_text().splitlines()] if log.exists() else []


def command(root, *arguments):
    return [sys.executable, root / "packaging/launch.py", *arguments]


def run(root, *arguments, **options):
    return subprocess.run(command(root, *arguments), capture_output=True, text=True, **options)


def test_installs_once_editable_and_pinned(checkout):
    for _ in range(2):
        launch.Environment(checkout).ensure()
    assert installs(checkout) == ["."]
    assert "-c packaging/constraints.txt -e ." in (checkout / "pip.log").read_text()


@pytest.mark.parametrize("name", ["pyproject.toml", "packaging/constraints.txt"])
def test_changed_dependencies_are_installed_in_place_with_earlier_extras(checkout, name):
    environment = launch.Environment(checkout)
    environment.ensure(["dev"])
    (environment.path / "mine").touch()
    with (checkout / name).open("a") as file:
        file.write("# changed\n")
    environment.ensure()
    environment.ensure(["dev"])
    assert installs(checkout) == [".[dev]", ".[dev]"]
    assert (environment.path / "mine").exists()


def test_an_environment_made_by_hand_is_kept(checkout):
    (checkout / ".venv/mine").touch()
    launch.Environment(checkout).ensure()
    assert (checkout / ".venv/mine").exists()


def test_a_removed_package_is_put_back(checkout):
    package = launch.Environment(checkout).ensure() / "qiskit-1.0.dist-info"
    package.rmdir()
    launch.Environment(checkout).ensure()
    assert package.exists()


def test_an_interrupted_install_starts_afresh(checkout, monkeypatch):
    environment = launch.Environment(checkout)

    def interrupt(target):
        (environment.path / "half-written").touch()
        raise KeyboardInterrupt

    monkeypatch.setattr(environment, "_pip_install", interrupt)
    with pytest.raises(KeyboardInterrupt):
        environment.ensure()
    launch.Environment(checkout).ensure()
    assert installs(checkout) == ["."]
    assert not (environment.path / "half-written").exists()


@pytest.mark.parametrize("part", ["python", "pyvenv.cfg"])
def test_a_broken_environment_is_rebuilt(checkout, part):
    environment = launch.Environment(checkout)
    environment.ensure()
    (environment.python if part == "python" else environment.path / part).unlink()
    assert environment.ensure().is_relative_to(environment.path)
    assert installs(checkout) == [".", "."]


def test_a_moved_checkout_is_rebuilt(checkout):
    launch.Environment(checkout).ensure()
    moved = checkout.rename(checkout.with_name("moved"))
    site = launch.Environment(moved).ensure()
    assert (site / "checkout.pth").read_text() == str(moved)


@posix_only
def test_a_linked_environment_is_never_emptied(checkout, tmp_path):
    launch.Environment(checkout).ensure()
    other = shutil.copytree(checkout, tmp_path / "other", ignore=shutil.ignore_patterns(".venv"))
    (other / ".venv").symlink_to(checkout / ".venv")
    with pytest.raises(launch.LaunchError, match="Remove the link"):
        launch.Environment(other).ensure()
    launch.Environment(checkout).ensure()
    assert installs(checkout) == ["."]


def test_failing_to_add_extras_leaves_the_command_line_working(checkout):
    launch.Environment(checkout).ensure()
    (checkout / "offline").touch()
    failed = run(checkout, "test")
    assert (failed.returncode, failed.stdout) == (69, "")
    assert "pip failed" in failed.stderr
    assert run(checkout, "cli").returncode == 4


def test_a_second_launcher_waits_for_the_first(checkout):
    environment = launch.Environment(checkout)
    with environment._lock():
        second = subprocess.Popen(command(checkout, "cli"), stderr=subprocess.PIPE, text=True)
        assert "Waiting" in second.stderr.readline()
        environment._install(environment.site_packages(), [])
    second.communicate()
    assert second.returncode == 4
    assert installs(checkout) == ["."]


def test_cli_keeps_arguments_directory_output_and_exit_code(checkout, tmp_path):
    (tmp_path / "json.py").write_text("raise SystemExit('a file of the user hid the library')")
    result = run(checkout, "cli", "run", "my circuit.qasm", "--json", "--help", cwd=tmp_path)
    assert json.loads(result.stdout) == {
        "module": "qcrmut_engine.cli",
        "args": ["run", "my circuit.qasm", "--json", "--help"],
        "cwd": str(tmp_path.resolve()),
    }
    assert result.returncode == 4
    assert "Collecting qiskit" in result.stderr


@posix_only
def test_ctrl_c_reaches_the_command_line(checkout):
    (checkout / "qcrmut_engine/cli.py").write_text(
        "import signal, sys, time\n"
        "signal.signal(signal.SIGINT, lambda *_: sys.exit(print('saved') or 130))\n"
        "print('ready', flush=True)\n"
        "for _ in range(600): time.sleep(0.1)\n"
    )
    with subprocess.Popen(command(checkout, "cli"), stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == "saved\n"
    assert process.returncode == 130


@pytest.mark.parametrize(
    ("given", "passed"),
    [(["-k", "x"], ["-n", "2", "--dist", "loadfile", "-k", "x"]), (["--pdb"], ["--pdb"])],
)
def test_tests_run_from_the_root_with_every_extra(checkout, tmp_path, given, passed):
    result = run(checkout, "test", *given, cwd=tmp_path)
    assert json.loads(result.stdout) == {"module": "pytest", "args": passed, "cwd": str(checkout)}
    assert installs(checkout) == [".[dask,dev]"]


def test_the_window_gets_its_file(checkout, tmp_path):
    result = run(checkout, "a.qasm", cwd=tmp_path, env=os.environ | {"QT_QPA_PLATFORM": "minimal"})
    assert json.loads(result.stdout) == {
        "module": "qcrmut_gui",
        "args": ["a.qasm"],
        "cwd": str(tmp_path.resolve()),
    }


@linux_only
def test_no_display_points_to_the_command_line_before_installing(checkout, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    result = run(checkout)
    assert result.returncode == 69
    assert "no display" in result.stderr
    assert "launch.py cli" in result.stderr
    assert installs(checkout) == []


@linux_only
def test_a_platform_that_does_not_start_is_reported(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    launch.check_display(Path(sys.executable))
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    with pytest.raises(launch.LaunchError, match="QT_QPA_PLATFORM=absent"):
        launch.check_display(Path(sys.executable))


@pytest.mark.parametrize(
    ("environ", "platforms"),
    [
        ({"DISPLAY": ""}, []),
        ({"DISPLAY": ":0"}, ["xcb"]),
        ({"DISPLAY": ":0", "WAYLAND_DISPLAY": "wayland-0"}, ["wayland", "xcb"]),
        ({"QT_QPA_PLATFORM": "xcb"}, []),
        ({"QT_QPA_PLATFORM": "wayland;xcb", "DISPLAY": ":0"}, ["xcb"]),
        ({"QT_QPA_PLATFORM": "vnc:size=800x600"}, ["vnc"]),
    ],
)
def test_window_platforms(environ, platforms):
    assert launch.window_platforms(environ) == platforms


@linux_only
def test_the_loader_names_what_a_plugin_lacks(tmp_path):
    assert launch.missing_libraries(SITE, "offscreen") == []
    plugin = Path("PySide6/Qt/plugins/platforms/libqoffscreen.so")
    (tmp_path / plugin).parent.mkdir(parents=True)
    (tmp_path / "PySide6/Qt/lib").symlink_to(SITE / "PySide6/Qt/lib")
    binary = (SITE / plugin).read_bytes().replace(b"libxkbcommon.so.0", b"libnosuchlib.so.0")
    (tmp_path / plugin).with_name("libqxcb.so").write_bytes(binary)
    assert launch.missing_libraries(tmp_path, "xcb") == ["libnosuchlib.so.0"]
    assert launch.missing_for_qt(tmp_path, ["xcb", "offscreen"]) == []


@linux_only
def test_a_system_without_fonts_is_noticed(tmp_path, monkeypatch):
    assert launch.has_font()
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>"
    )
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    assert launch.missing_for_qt(SITE, ["offscreen"]) == [launch.FONT]


@pytest.mark.parametrize(
    ("installer", "line"),
    [
        ("apt-get", "sudo apt-get install -y fonts-dejavu-core libxcb-icccm4"),
        ("dnf", "sudo dnf install -y dejavu-sans-fonts 'libxcb-icccm.so.4()(64bit)'"),
        ("zypper", "sudo zypper install -y dejavu-fonts 'libxcb-icccm.so.4()(64bit)'"),
        ("pacman", "sudo pacman -S --needed ttf-dejavu xcb-util-wm"),
        (None, "provide libxcb-icccm.so.4, a font."),
    ],
)
def test_advice_gives_the_exact_command(installer, line):
    assert f"{line}\n" in launch.advice(["libxcb-icccm.so.4", launch.FONT], installer, False)


@pytest.mark.parametrize(
    ("installer", "root", "helps"),
    [
        ("apt-get", True, True),
        ("apt-get", True, False),
        ("apt-get", False, False),
        ("dnf", True, False),
    ],
)
def test_only_root_with_apt_installs_and_the_result_is_checked(monkeypatch, installer, root, helps):
    ran = []
    monkeypatch.setattr(launch, "run_step", ran.append)
    monkeypatch.setattr(launch, "is_root", lambda: root)
    monkeypatch.setattr(shutil, "which", lambda name: name == installer)
    monkeypatch.setattr(
        launch, "missing_for_qt", lambda *_: [] if ran and helps else ["libGL.so.1"]
    )
    if helps:
        launch.ensure_qt_libraries(SITE, ["xcb"])
    else:
        with pytest.raises(launch.LaunchError, match=f"{installer} install"):
            launch.ensure_qt_libraries(SITE, ["xcb"])
    assert any("libgl1" in step for step in ran) == (root and installer == "apt-get")


def test_an_old_python_is_told_so():
    ast.parse(SCRIPT.read_text(encoding="ascii"), feature_version=(3, 6))
    pretend = (
        "import runpy, sys; sys.version_info = (3, 10, 0); sys.modules['tomllib'] = None;"
        "runpy.run_path(sys.argv[1])"
    )
    result = subprocess.run([sys.executable, "-c", pretend, SCRIPT], capture_output=True, text=True)
    assert result.returncode == 69
    assert "needs Python 3.11 or later" in result.stderr


def test_every_dependency_is_pinned_by_name_and_version_alone():
    lines = (ROOT / launch.CONSTRAINTS).read_text().splitlines()
    pins = {}
    for line in (line for line in lines if not line.startswith("#")):
        assert re.fullmatch(r"[\w.-]+==[\w.]+", line)
        name, version = line.split("==")
        pins[canonicalize_name(name)] = version
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
