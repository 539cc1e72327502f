"""The desktop entry, the bundle's entry point, and the check of the wheel."""

import configparser
import importlib.util
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "packaging"


def script(name):
    spec = importlib.util.spec_from_file_location(name, FOLDER / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


check_wheel, frozen = script("check_wheel"), script("frozen")


def test_the_desktop_entry_names_the_command_the_icon_and_the_campaign_type():
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(FOLDER / "qcrmut.desktop", encoding="utf-8")
    entry = parser["Desktop Entry"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (kind,) = ElementTree.parse(FOLDER / "qcrmut.xml").getroot()
    assert entry["Exec"].split() == [*project["gui-scripts"], "%f"]
    assert (ROOT / "resources" / f"{entry['Icon']}.svg").is_file()
    assert entry["MimeType"] == f"{kind.get('type')};"
    assert kind.find("{*}glob").get("pattern") == "*.qcrmut"


@pytest.mark.skipif(not shutil.which("desktop-file-validate"), reason="needs desktop-file-utils")
def test_the_desktop_entry_is_valid():
    command = ["desktop-file-validate", FOLDER / "qcrmut.desktop"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a script that is executable")
def test_loky_can_start_its_processes_through_the_bundles_entry_point(tmp_path):
    program, log = tmp_path / "qcrmut", tmp_path / "log"
    program.write_text(
        f'#!/bin/sh\necho "$@" >> "{log}"\nexec "{sys.executable}" "{FOLDER}/frozen.py" "$@"\n'
    )
    program.chmod(0o755)
    code = (
        f"import sys; sys.executable = {str(program)!r}\n"
        "import loky; print(loky.ProcessPoolExecutor(1).submit(pow, 2, 5).result())"
    )
    # loky passes these options on to its resource tracker.
    command = [sys.executable, "-B", "-X", "utf8", "-c", code]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.stdout, result.stderr) == ("32\n", "")
    assert "-m loky." in log.read_text()
    assert "-X utf8 -c from loky." in log.read_text()


@pytest.mark.parametrize(
    "arguments",
    [[], ["--help"], ["-m"], ["-m", "json.tool"], ["-c", "1/0"], ["run", "-m", "loky.backend"]],
)
def test_the_bundle_leaves_other_arguments_to_the_command(arguments):
    assert not frozen.run_as_python(arguments)


@pytest.mark.parametrize(
    ("held", "words"),
    [(["a.py"], "lacks icon.svg"), (["a.py", "icon.svg", "tests/b.py"], "not hold tests/b.py")],
)
def test_a_wheel_with_the_wrong_files_fails(tmp_path, held, words):
    with zipfile.ZipFile(tmp_path / "a.whl", "w") as archive:
        for name in (*held, "a-1.dist-info/RECORD"):
            archive.writestr(name, "")
    with pytest.raises(check_wheel.CheckError, match=words):
        check_wheel.check_contents(tmp_path / "a.whl", {"a.py", "icon.svg"})


@pytest.mark.parametrize("summary", [{"killed": 0, "pending": 0}, {"killed": 5, "pending": 1}])
def test_a_campaign_that_did_not_really_run_fails(summary):
    with pytest.raises(check_wheel.CheckError):
        check_wheel.check_campaign("qcrmut", summary)
