"""Run QCRMut from a checkout, setting up .venv the first time.

  python packaging/launch.py [FILE]              open the window
  python packaging/launch.py cli ARGS...         the command line (try: cli --help)
  python packaging/launch.py test [PYTEST ARGS]  run the tests

The exit code is that of the program run, or 69 when it could not be started.
"""

# Old interpreters must reach the version check, so keep this file in ASCII and in the syntax of
# Python 3.6: no ":=", "match" or "from __future__ import annotations". The other imports wait too.
# ruff: noqa: E402
import sys

UNAVAILABLE = 69  # EX_UNAVAILABLE; the command line and pytest give 1 and 2 meanings of their own
INTERRUPTED = 130

# Python 2 stops at the next line with a SyntaxError that quotes it, remark and all.
MINIMUM: tuple = (3, 11)  # QCRMut needs Python 3.11 or later: try python3

if sys.version_info < MINIMUM:
    sys.stderr.write(
        f"QCRMut needs Python 3.11 or later, but {sys.executable} is {sys.version.split()[0]}.\n"
        "Run this again with a newer one: https://www.python.org/downloads/\n"
    )
    sys.exit(UNAVAILABLE)

import contextlib
import ctypes
import dataclasses
import hashlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = "packaging/constraints.txt"
USE_THE_COMMAND_LINE = "The command line works without it: python packaging/launch.py cli --help"
ENDED_BY_A_SIGNAL = "Set-up was ended by a signal. Run the same command to start it again."


class LaunchError(Exception):
    """Something the user has to put right; the message says how."""


class PipGaveUp(LaunchError):
    """In good order, so what worked in the environment still does."""


def say(message: str) -> None:
    print(f"qcrmut: {message}", file=sys.stderr, flush=True)


def run_step(command: Sequence[str | Path], cwd: Path | None = None) -> bool:
    """Run a set-up step, leaving standard input and output to the program being launched."""
    code = subprocess.run(command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=2).returncode
    if code < 0:
        raise LaunchError(ENDED_BY_A_SIGNAL)
    return code == 0


def run_pip(python: Path, arguments: Sequence[str], cwd: Path) -> str | None:
    """Like `run_step`, but give what pip printed if it failed, and None if it did not."""
    lines = []
    with subprocess.Popen(
        [python, "-I", "-u", "-m", "pip", *arguments],
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            print(line, end="", file=sys.stderr, flush=True)
            lines.append(line)
    if pip.returncode < 0:
        raise LaunchError(ENDED_BY_A_SIGNAL)
    return "".join(lines) if pip.returncode else None


def capture(command: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        env={**os.environ, "LC_ALL": "C"},  # ldd translates "not found"
    )


# The virtual environment


@dataclasses.dataclass
class Stamp:
    """What the launcher last did to an environment."""

    root: str
    fingerprint: str = ""
    extras: list[str] = dataclasses.field(default_factory=list)
    packages: list[str] = dataclasses.field(default_factory=list)
    installing: bool = False


class Environment:
    """The .venv of a checkout."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.path = root / ".venv"
        self.python = self.path / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.stamp_file = self.path / "launcher.json"
        self.lock_file = self.path / "launcher.lock"

    def declared_extras(self) -> list[str]:
        try:
            project = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))
        except tomllib.TOMLDecodeError as error:
            raise LaunchError(f"pyproject.toml is not valid TOML: {error}") from error
        return sorted(project["project"].get("optional-dependencies", {}))

    def site_packages(self) -> Path | None:
        """Ask the environment's Python where its packages are; None if it is unusable."""
        script = (
            f"import json, sys, sysconfig; assert sys.version_info >= {MINIMUM};"
            "assert sys.prefix != sys.base_prefix;"
            "print(json.dumps(sysconfig.get_path('platlib')))"
        )
        try:
            path = Path(json.loads(capture([self.python, "-I", "-c", script]).stdout))
        except (OSError, ValueError):
            return None
        # After an upgrade of the system's Python the link still runs, but the folder is not there.
        return path if (path / "pip").is_dir() else None

    def ensure(self, extras: Sequence[str] = ()) -> Path:
        """Install whatever is missing, and return the folder that holds the packages."""
        site = self.site_packages()
        if site and self._is_current(site, extras):
            return site
        with self._lock():
            # Look again: another launcher may have done the work while this one waited.
            site = self.site_packages()
            if site is None or self._is_spoilt():
                site = self._create()
            if not self._is_current(site, extras):
                self._install(site, extras)
        return site

    def _fingerprint(self) -> str:
        files = (self.root / name for name in ("pyproject.toml", CONSTRAINTS))
        return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()

    def _read_stamp(self) -> Stamp:
        try:
            return Stamp(**json.loads(self.stamp_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return Stamp(str(self.root))  # made by hand: install into it rather than replace it

    def _write_stamp(self, stamp: Stamp) -> None:
        draft = self.stamp_file.with_suffix(".tmp")
        draft.write_text(json.dumps(dataclasses.asdict(stamp)), encoding="utf-8")
        draft.replace(self.stamp_file)

    def _is_spoilt(self) -> bool:
        # pip can mend neither: it takes a half-written package for a whole one, and the scripts
        # of a moved or copied environment go on running the Python at the old place.
        stamp = self._read_stamp()
        return stamp.installing or stamp.root != str(self.root)

    def _is_current(self, site: Path, extras: Sequence[str]) -> bool:
        stamp = self._read_stamp()
        return (
            not self._is_spoilt()
            and stamp.fingerprint == self._fingerprint()
            and set(extras) <= set(stamp.extras)
            and set(stamp.packages) <= installed_packages(site)
        )

    @contextlib.contextmanager
    def _lock(self) -> Iterator[None]:
        """Keep other launchers out. The system drops the lock however its holder ends."""
        self.path.mkdir(exist_ok=True)
        with self.lock_file.open("ab") as file:
            if not try_lock(file.fileno()):
                say("Waiting for another launcher to finish setting up .venv")
                while not try_lock(file.fileno()):
                    time.sleep(0.2)
            yield

    def _create(self) -> Path:
        if self.path.resolve() != self.root.resolve() / ".venv":
            raise LaunchError(
                f"{self.path} links to an environment that this checkout cannot use. "
                "Remove the link and run this again."
            )
        say(f"Creating {self.path}")
        self._write_stamp(Stamp(str(self.root), installing=True))
        for entry in set(self.path.iterdir()) - {self.lock_file, self.stamp_file}:
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            else:
                entry.unlink()
        # Started from inside .venv, sys.executable has just been deleted.
        base_python = getattr(sys, "_base_executable", sys.executable)
        made = run_step([base_python, "-I", "-m", "venv", self.path])
        site = self.site_packages() if made else None
        if site is None:
            raise LaunchError(
                "Could not create .venv. Debian and Ubuntu ship that part of Python apart:\n"
                f"  sudo apt-get install python3.{sys.version_info.minor}-venv"
            )
        self._write_stamp(Stamp(str(self.root)))
        return site

    def _install(self, site: Path, extras: Sequence[str]) -> None:
        before = self._read_stamp()
        # Keep earlier extras up to date too, or going from "test" to "cli" and back would
        # install each time.
        wanted = sorted({*extras, *before.extras} & set(self.declared_extras()))
        fingerprint = self._fingerprint()
        say("Installing the dependencies into .venv. This is done once and takes a minute or so.")
        self._write_stamp(dataclasses.replace(before, installing=True))
        try:
            self._pip_install(f".[{','.join(wanted)}]" if wanted else ".")
        except PipGaveUp:
            self._write_stamp(before)
            raise
        self._write_stamp(
            Stamp(str(self.root), fingerprint, wanted, sorted(installed_packages(site)))
        )

    def _pip_install(self, target: str) -> None:
        """Each pin that has no wheel here is let go, and the others are kept."""
        pins = read_pins(self.root / CONSTRAINTS)
        constraints, let_go = CONSTRAINTS, []
        while True:
            failure = run_pip(self.python, [*INSTALL, "-c", constraints, "-e", target], self.root)
            if failure is None:
                break
            name, machine = package_without_wheel(failure), describe_machine(self.python)
            if name not in pins:
                raise PipGaveUp(no_wheel_advice(name, machine))
            let_go.append(pins.pop(name))
            say(f"No wheel of {let_go[-1]} fits {machine}. Trying other versions of it.")
            constraints = LOOSENED_CONSTRAINTS
            (self.root / constraints).write_text("\n".join(pins.values()), encoding="utf-8")
        if let_go:
            say(
                f"Other versions are installed in place of {', '.join(let_go)}. "
                "QCRMut is not tested with them. To test it: python packaging/launch.py test"
            )


def installed_packages(site: Path) -> set[str]:
    """Names without versions, so that a developer may try another version of a package."""
    return {path.name.partition("-")[0].lower() for path in site.glob("*.dist-info")}


def try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


# Pins that have no wheel

LOOSENED_CONSTRAINTS = ".venv/constraints.txt"
# Wheels only: to build Qiskit, Aer or SciPy takes compilers and a long time, and mostly fails.
INSTALL = ("install", "--disable-pip-version-check", "--no-input", "--only-binary", ":all:")
# With no index in reach, pip also says that it found no version. It looks for setuptools first.
NO_INDEX = (
    r"Retrying \(Retry|Could not fetch URL|HTTP error|HTTPS?ConnectionPool"
    r"|No matching distribution found for setuptools"
)
# How pip names what it cannot have, the most telling way first.
NOT_FOUND = (
    r"No matching distribution found for ([\w.-]+)",
    r"The user requested \(constraint\) ([\w.-]+)",
    r"(?s)The conflict is caused by:.*? depends on ([\w.-]+)",
)


def canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def read_pins(file: Path) -> dict[str, str]:
    """Its lines, by package."""
    lines = re.findall(r"(?m)^(([\w.-]+)==.*)", file.read_text(encoding="utf-8"))
    return {canonical(name): line for line, name in lines}


def package_without_wheel(failure: str) -> str:
    """From what pip printed. A failure of another kind is raised."""
    if re.search(NO_INDEX, failure):
        raise PipGaveUp(
            "pip cannot reach the package index. Check the network and any proxy, "
            "and run this again."
        )
    for pattern in NOT_FOUND:
        found = re.search(pattern, failure)
        if found:
            return canonical(found[1])
    raise PipGaveUp("pip failed, for the reason above. Run this again to retry.")


def describe_machine(python: Path) -> str:
    """As the environment's Python sees it, which may not be the one that runs the launcher."""
    script = (
        "import platform as p, sys, sysconfig\n"
        "systems = {'darwin': f'macOS {p.mac_ver()[0]}', 'win32': 'Windows'}\n"
        "system = systems.get(sys.platform) or ' '.join([p.system(), *p.libc_ver()]).strip()\n"
        "kind = sysconfig.get_platform() if sys.platform == 'win32' else p.machine()\n"
        "print(f'Python {p.python_version()} on {system} ({kind})')"
    )
    return capture([python, "-I", "-c", script]).stdout.strip()


def no_wheel_advice(name: str, machine: str) -> str:
    if "win-arm64" in machine:
        way_out = "with Python for x64, which Windows on ARM also runs"
    else:
        way_out = "with an older Python (3.11 at least), or on a newer system"
    return (
        f"No version of {name} that QCRMut can use has a wheel for {machine}.\n"
        f"Delete .venv, and run this again {way_out}.\n"
        "Or build it from source, which needs compilers and can take an hour: pip install ."
    )


# What Qt needs from a Linux system

FONT = "a font"
# Installer: (its command, a font package)
INSTALLERS = {
    "apt-get": ("apt-get install -y", "fonts-dejavu-core"),
    "dnf": ("dnf install -y", "dejavu-sans-fonts"),
    "zypper": ("zypper install -y", "dejavu-fonts"),
    "pacman": ("pacman -S --needed", "ttf-dejavu"),
}
# Library: (apt package, pacman package). dnf and zypper take the library's own name.
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libgcc_s.so.1": ("libgcc-s1", "gcc-libs"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libstdc++.so.6": ("libstdc++6", "gcc-libs"),
    "libwayland-client.so.0": ("libwayland-client0", "wayland"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxcb.so.1": ("libxcb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libz.so.1": ("zlib1g", "zlib"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}


def window_platforms(environ: Mapping[str, str]) -> list[str]:
    """The Qt platforms that could show a window, in the order to try; none without a display."""
    displays = {"wayland": "WAYLAND_DISPLAY", "xcb": "DISPLAY"}
    chosen = re.findall(r"(?:^|;)([a-z]+)", environ.get("QT_QPA_PLATFORM", "").lower())
    return [
        name for name in chosen or displays if name not in displays or environ.get(displays[name])
    ]


def missing_libraries(site: Path, platform: str) -> list[str]:
    """Ask the loader, since Qt's own message blames libxcb-cursor0 whatever is missing."""
    qt = site / "PySide6" / "Qt"
    files = [
        *qt.glob("lib/libQt6Widgets.so.6"),
        *qt.glob("lib/libQt6Svg.so.6"),
        *qt.glob(f"plugins/platforms/libq{platform}*.so"),
    ]
    if not files or not shutil.which("ldd"):
        return []
    return sorted(set(re.findall(r"(\S+) => not found", capture(["ldd", *files]).stdout)))


def has_font() -> bool:
    """Ask fontconfig, as Qt does: with no font it starts, but draws every letter as a box."""
    try:
        fontconfig = ctypes.CDLL("libfontconfig.so.1")
    except OSError:
        return False
    # The answer is an FcFontSet, whose first field is the number of fonts.
    fontconfig.FcConfigGetFonts.restype = ctypes.POINTER(ctypes.c_int)
    # A new configuration, since the current one would not show a font installed a moment ago.
    fontconfig.FcInitLoadConfigAndFonts.restype = ctypes.c_void_p
    fonts = fontconfig.FcConfigGetFonts(ctypes.c_void_p(fontconfig.FcInitLoadConfigAndFonts()), 0)
    return bool(fonts) and fonts[0] > 0


def missing_for_qt(site: Path, platforms: Sequence[str]) -> list[str]:
    # Qt falls back from one platform to the next, so one that loads is enough.
    libraries = min((missing_libraries(site, name) for name in platforms), key=len)
    return libraries if has_font() else [*libraries, FONT]


def package_for(need: str, installer: str) -> str | None:
    if need == FONT:
        return INSTALLERS[installer][1]
    if installer in ("dnf", "zypper"):
        return f"{need}()(64bit)"
    if need not in LIBRARIES:
        return None
    apt, pacman = LIBRARIES[need]
    return apt if installer == "apt-get" else pacman


def install_command(missing: Sequence[str], installer: str) -> list[str]:
    """The command that supplies what is missing; empty if no package is known for any of it."""
    packages = sorted(set(filter(None, (package_for(need, installer) for need in missing))))
    return [*INSTALLERS[installer][0].split(), *packages] if packages else []


def advice(missing: Sequence[str], installer: str | None, as_root: bool) -> str:
    lines = [f"Qt needs what this system lacks: {', '.join(missing)}."]
    command = install_command(missing, installer) if installer else []
    if command:
        sudo = "" if as_root else "sudo "
        update = f"{sudo}apt-get update && " if installer == "apt-get" else ""
        lines += ["Install with:", f"  {update}{sudo}{shlex.join(command)}"]
    others = [need for need in missing if not (installer and package_for(need, installer))]
    if others:
        lines.append(f"Install the packages of your system that provide {', '.join(others)}.")
    return "\n".join([*lines, USE_THE_COMMAND_LINE])


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def ensure_qt_libraries(site: Path, platforms: Sequence[str]) -> None:
    missing = missing_for_qt(site, platforms)
    if not missing:
        return
    installer = next(filter(shutil.which, INSTALLERS), None)
    command = install_command(missing, "apt-get")
    if installer == "apt-get" and is_root() and command:
        say(f"Qt needs {', '.join(missing)}. Running: {shlex.join(command)}")
        # One unreachable source fails the update, yet the others may hold all that is needed.
        run_step(["apt-get", "update", "-qq"])
        options = ["--no-install-recommends", "-o", "DPkg::Lock::Timeout=120"]
        run_step(["env", "DEBIAN_FRONTEND=noninteractive", *command, *options])
        missing = missing_for_qt(site, platforms)
    if missing:
        raise LaunchError(advice(missing, installer, is_root()))


def check_display(python: Path) -> None:
    """A variable can name a display that is gone, as after ssh or in a container."""
    # Qt aborts when no platform starts; leaving from the handler spares the user a core dump.
    script = (
        "import os\n"
        "from PySide6 import QtCore, QtGui\n"
        "def handle(kind, context, text):\n"
        "    if kind == QtCore.QtMsgType.QtFatalMsg: os._exit(3)\n"
        "QtCore.qInstallMessageHandler(handle)\n"
        "QtGui.QGuiApplication([])\n"
        "os._exit(0)"
    )
    if capture([python, "-P", "-c", script]).returncode == 3:
        names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
        settings = ", ".join(f"{name}={os.environ[name]}" for name in names if name in os.environ)
        raise LaunchError(f"Qt cannot open the display ({settings}).\n{USE_THE_COMMAND_LINE}")


# The three commands


def hand_over(python: Path, arguments: Sequence[str]) -> int:
    """Give the terminal, Ctrl-C and the exit code to the environment's Python."""
    # -P: a user's own random.py or qiskit.py in the working directory must not hide the real one.
    command = [str(python), "-P", *arguments]
    if sys.platform != "win32":
        os.execv(python, command)
    # Windows has no true exec. Its console sends Ctrl-C to both processes, so wait it out.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def run_cli(environment: Environment, arguments: Sequence[str]) -> int:
    environment.ensure()
    return hand_over(environment.python, ["-P", "-m", "qcrmut_engine.cli", *arguments])


def run_tests(environment: Environment, arguments: Sequence[str]) -> int:
    site = environment.ensure(environment.declared_extras())
    if sys.platform == "linux":
        ensure_qt_libraries(site, ["offscreen"])
    os.chdir(environment.root)
    # These come first so that the caller's own -n wins. The debugger cannot run in a worker.
    debugging = {"--pdb", "--trace"} & set(arguments)
    parallel = [] if debugging else ["-n", "2", "--dist", "loadfile"]
    return hand_over(environment.python, ["-m", "pytest", *parallel, *arguments])


def run_window(environment: Environment, arguments: Sequence[str]) -> int:
    platforms = window_platforms(os.environ)
    if sys.platform == "linux" and not platforms:
        raise LaunchError(
            "There is no display for the window: DISPLAY or WAYLAND_DISPLAY is not set.\n"
            + USE_THE_COMMAND_LINE
        )
    site = environment.ensure()
    if sys.platform == "linux":
        ensure_qt_libraries(site, platforms)
        check_display(environment.python)
    return hand_over(environment.python, ["-P", "-m", "qcrmut_gui", *arguments])


def main(arguments: Sequence[str]) -> int:
    environment = Environment(ROOT)
    first = arguments[0] if arguments else None
    try:
        if first in ("-h", "--help"):
            print(__doc__, end="")
            return 0
        if first == "cli":
            return run_cli(environment, arguments[1:])
        if first == "test":
            return run_tests(environment, arguments[1:])
        return run_window(environment, arguments)
    except (LaunchError, OSError) as error:
        say(str(error))
        return UNAVAILABLE
    except KeyboardInterrupt:
        say("Interrupted. Run the same command to start again.")
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
