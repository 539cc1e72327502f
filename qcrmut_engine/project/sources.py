"""The source files of a project, and which of their lines have changed."""

import os
import re
import subprocess
from collections.abc import Collection, Iterator, Sequence
from importlib.util import decode_source
from pathlib import Path

from qcrmut_engine.errors import InputError
from qcrmut_engine.project.patch import SourceFile
from qcrmut_engine.project.syntax import parsed

_TEST_FOLDERS = {"tests", "test"}
_NOT_SOURCE_FOLDERS = {*_TEST_FOLDERS, "site-packages", "node_modules", "__pycache__"}
_BUILD_FOLDERS = {"build", "dist", "_build"}
_NOT_SOURCE_FILE = re.compile(r"test_.*\.py|.*_test\.py|conftest\.py|setup\.py|\..*", re.DOTALL)
_HUNK = re.compile(rb"^@@ -\S+ \+(\d+)(?:,(\d+))? @@", re.MULTILINE)


def find_sources(folder: Path, chosen: Sequence[str]) -> tuple[list[SourceFile], list[str]]:
    """The files, in order of their paths, and a notice for each that had to be left out."""
    folder = folder.resolve()
    paths: set[Path] = set()
    for path in [_located(folder, name) for name in chosen] or [folder]:
        paths.update(_python_files(path) if path.is_dir() else [path])
    files, notices = [], []
    for path in sorted(paths):
        name = path.relative_to(folder).as_posix()
        try:
            text = decode_source(path.read_bytes())
            parsed(text)
        except OSError as error:
            notices.append(f"{name} is left out, as it cannot be read: {error.strerror}.")
        except (SyntaxError, ValueError, LookupError, RecursionError) as error:
            notices.append(f"{name} is left out, as it does not parse: {error}.")
        else:
            files.append(SourceFile(name, text))
    return files, notices


def other_python_files(folder: Path, sources: Collection[str]) -> list[str]:
    """The tests, and what else they may import. Paths are as a source's."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if name in _TEST_FOLDERS or _may_hold_source(Path(parent, name))
        ]
        found += [Path(parent, name) for name in names if name.endswith(".py") and name[0] != "."]
    paths = (path.relative_to(folder).as_posix() for path in found)
    return sorted(path for path in paths if path not in sources)


def _located(folder: Path, name: str) -> Path:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder):
        raise InputError(f"The source '{name}' is outside {folder}. Choose one inside the project.")
    if not path.exists():
        raise InputError(f"There is no source '{name}' in {folder}. Give its path from there.")
    if not path.is_dir() and path.suffix != ".py":
        raise InputError(f"The source '{name}' is not Python. Choose a .py file or a folder.")
    return path


def _python_files(top: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(top):
        folders[:] = [name for name in folders if _may_hold_source(Path(parent, name))]
        for name in names:
            path = Path(parent, name)
            is_source = name.endswith(".py") and not _NOT_SOURCE_FILE.fullmatch(name)
            if is_source and not path.is_symlink():
                yield path


def _may_hold_source(folder: Path) -> bool:
    name = folder.name
    if name in _NOT_SOURCE_FOLDERS or name.startswith(".") or name.endswith((".egg-info", ".egg")):
        return False
    if not os.access(folder, os.R_OK | os.X_OK):
        return False
    if name in _BUILD_FOLDERS and not (folder / "__init__.py").exists():
        return False
    return not (folder / "pyvenv.cfg").exists() and not (folder / "conda-meta").exists()


def changed_lines(folder: Path, revision: str) -> dict[str, set[int]]:
    """The lines of Python that are new since HEAD parted from `revision`, committed or not."""
    unknown = f"Git knows no revision '{revision}' here. Give a branch, a tag or a commit"
    if not revision or revision.startswith("-"):
        raise InputError(f"{unknown}.")
    if _git(folder, "rev-parse", "--is-inside-work-tree", may_fail=True).strip() != b"true":
        raise InputError(f"{folder} is in no git repository. Leave out --changed-since.")
    found = _git(folder, "rev-parse", "--verify", "-q", f"{revision}^{{commit}}", may_fail=True)
    if not (commit := found.decode().strip()):
        raise InputError(f"{unknown}, and fetch it first if the clone is shallow.")
    base = _git(folder, "merge-base", commit, "HEAD", may_fail=True).decode().strip() or commit

    diff = ("diff", "--relative", "--no-ext-diff", "--no-textconv", "--no-color", "--find-renames")
    changed = {}
    listing = _git(folder, *diff, "--name-status", "-z", "--diff-filter=d", base, "--")
    fields = iter(_names(listing))
    for status in fields:
        names = [next(fields) for _ in range(2 if status[0] in "RC" else 1)]
        if names[-1].endswith(".py"):
            hunks = _git(folder, *diff, "-U0", "--inter-hunk-context=0", "-a", base, "--", *names)
            changed[names[-1]] = {
                int(first) + step
                for first, count in _HUNK.findall(hunks)
                for step in range(int(count or 1))
            }
    for name in _names(_git(folder, "ls-files", "-z", "--others", "--exclude-standard")):
        if name.endswith(".py") and (folder / name).is_file():
            changed[name] = set(range(1, len((folder / name).read_bytes().splitlines()) + 1))
    return {name: lines for name, lines in changed.items() if lines}


def _names(listing: bytes) -> list[str]:
    return [os.fsdecode(name) for name in listing.split(b"\0") if name]


def _git(folder: Path, *arguments: str, may_fail: bool = False) -> bytes:
    command = ["git", "--literal-pathspecs", "-C", os.fspath(folder), *arguments]
    try:
        run = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    except OSError as error:
        raise InputError("--changed-since needs git. Install it, or leave that out.") from error
    if run.returncode and not may_fail:
        words = run.stderr.decode(errors="replace").strip()
        raise InputError(f"Git cannot list the changes in {folder}: {words}")
    return b"" if run.returncode else run.stdout
