"""Build the wheel, install it away from the checkout, and run a campaign with both commands.

Run it with a Python that has QCRMut's dependencies. They are borrowed, so the only download is
the build backend.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = {
    "qcrmut_engine": "qcrmut_engine",
    "qcrmut_gui": "qcrmut_gui",
    "qcrmut_resources": "resources",
    "qcrmut_docs": "docs",
}
PIP = (sys.executable, "-I", "-m", "pip", "--disable-pip-version-check", "--no-input", "--quiet")
SECONDS_FOR_A_STEP = 300
# An earlier build's file list would put files in the wheel that pyproject.toml leaves out.
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "venv")


class CheckError(Exception):
    """What is wrong with the wheel."""


def run(*command: str | Path, folder: Path, environment: dict[str, str] | None = None) -> str:
    words = " ".join(map(str, command))
    try:
        result = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            errors="replace",
            timeout=SECONDS_FOR_A_STEP,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CheckError(f"{words} did not run to its end: {error}") from error
    if result.returncode:
        raise CheckError(f"{words} exited with {result.returncode}.\n{result.stdout}")
    return result.stdout


def package_files(source: Path) -> set[str]:
    return {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for package, folder in PACKAGES.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }


def check_contents(wheel: Path, expected: set[str]) -> None:
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    if missing := expected - held:
        raise CheckError(f"It lacks {', '.join(sorted(missing))}. See pyproject.toml.")
    if extra := held - expected:
        raise CheckError(f"It should not hold {', '.join(sorted(extra))}. See pyproject.toml.")


def build(scratch: Path) -> Path:
    source = shutil.copytree(ROOT, scratch / "source", ignore=NOT_SOURCE)
    expected = package_files(source)
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", scratch, source, folder=scratch)
    shutil.rmtree(source)
    (wheel,) = scratch.glob("*.whl")
    check_contents(wheel, expected)
    print(f"{wheel.name} holds all {len(expected)} files of the packages.", flush=True)
    return wheel


def install(wheel: Path, prefix: Path) -> tuple[Path, Path]:
    """Returns the new environment's folder of commands, and its folder of packages."""
    venv.create(prefix, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": prefix, "platbase": prefix})
    scripts, site = Path(paths["scripts"]), Path(paths["purelib"])
    run(*PIP, "--python", prefix, "install", "--no-deps", "--no-index", wheel, folder=prefix)
    # Python does not read the .pth files of a folder named here, and it is through one of those
    # that an editable install offers the checkout.
    borrowed = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
    (site / "borrowed.pth").write_text("\n".join(sorted(borrowed)), encoding="utf-8")
    return scripts, site


def check_campaign(command: str, summary: dict[str, int]) -> None:
    killed, pending = summary["killed"], summary["pending"]
    if pending or not killed:
        raise CheckError(f"{command} left {pending} mutants pending, and killed {killed}.")
    print(f"{command} finished a campaign, and killed {killed} mutants.", flush=True)


def check(scratch: Path) -> None:
    scripts, site = install(build(scratch), scratch / "environment")
    environment = {name: text for name, text in os.environ.items() if not name.startswith("PYTHON")}
    environment["QT_QPA_PLATFORM"] = "offscreen"
    # The window must neither read nor change the user's settings and unsaved work.
    for kind in ("CONFIG", "DATA", "STATE"):
        environment[f"XDG_{kind}_HOME"] = str(scratch / kind.lower())

    def installed(command: str, *arguments: str | Path) -> str:
        return run(scripts / command, *arguments, folder=scratch, environment=environment)

    origin = installed("python", "-c", "import sys; print(sys.path, sys.meta_path)")
    if repr(str(ROOT)) in origin or "__editable__" in origin:
        raise CheckError(f"The checkout can be imported, so a run would prove nothing: {origin}")

    summary = installed("qcrmut", "run", "example:ghz", "--json", "--html", "report.html")
    check_campaign("qcrmut", json.loads(summary))
    options = ("--operators", "delete", "--json", "--html", "project.html")
    summary = installed("qcrmut", "project", "example:project", *options)
    check_campaign("qcrmut project", json.loads(summary))

    driver = shutil.copy(ROOT / "packaging" / "drive_window.py", scratch)
    command = scripts / ("qcrmut-gui.exe" if os.name == "nt" else "qcrmut-gui")
    summary = installed(
        "python", driver, command, site / "qcrmut_resources" / "examples" / "ghz.py"
    )
    check_campaign("qcrmut-gui", json.loads(summary))


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="qcrmut-wheel-") as scratch:
        try:
            check(Path(scratch))
        except CheckError as error:
            print(f"The wheel failed its check. {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
