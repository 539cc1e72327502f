"""Telling a folder's mutants from the original, helper modules and whatever else it holds."""

import ast
import contextlib
import filecmp
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.framework.inputs import some_of
from qcrmut_engine.seeds import Seed

_QASM = (".qasm", ".qasm2", ".qasm3")
_NAMES_LISTED = 8


class MutantFiles(dict[str, Path]):
    """Paths by name, with what the user should know of how they were chosen."""

    notices: tuple[str, ...] = ()


def mutants_in(folder: PathLike, pattern: str | None = None) -> Callable[..., Mapping[str, Path]]:
    """A mutant generator that gives the OpenQASM or Python files in a folder and its subfolders.

    Python files are run. The original, and modules that other files import, are left out.
    `pattern`, such as `*Gate*.py`, keeps only the files that match. Without one, Python files
    are left alone where there are OpenQASM mutants, as they may be the scripts that made those.
    """
    root = Path(folder).expanduser().absolute()
    if not root.is_dir():
        raise InputError(f"There is no folder {root}. Check the path.")
    every = sorted(_names_in(root), key=_natural_order)
    names = [name for name in every if not pattern or PurePosixPath(name).match(pattern)]
    if not names:
        matching = f" that match {pattern}" if pattern else ""
        raise InputError(
            f"{root} holds no OpenQASM files (.qasm) or Python files (.py){matching}. "
            "Choose a folder that does."
        )

    def files(algorithm: Circuit, *, seed: Seed = 1, mutants: int | None = None) -> MutantFiles:
        left_out = _not_mutants(root, names, every, algorithm)
        kept = [name for name in names if name not in left_out]
        if not pattern and not all(map(is_python, kept)):
            reason = 'Python beside OpenQASM, which the pattern "*" would run'
            left_out |= dict.fromkeys(filter(is_python, kept), reason)
            kept = [name for name in kept if name not in left_out]
        notices = list(_left_out_notices(left_out))
        if not kept:
            raise InputError(f"{root} holds no mutant. {' '.join(notices)} Choose another folder.")
        found = MutantFiles({name: root / name for name in some_of(kept, mutants, seed, "files")})
        if scripts := sum(map(is_python, found)):
            notices.append(f"Loading the mutants runs {plural(scripts, 'Python file')} in {root}.")
        found.notices = tuple(notices)
        return found

    return files


def is_python(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".py"


def _names_in(root: Path) -> Iterator[str]:
    """Without what is hidden, or installed in an environment."""
    for folder, inner, names in os.walk(root):
        inner[:] = [name for name in inner if not _is_set_apart(Path(folder, name))]
        for path in (Path(folder, name) for name in names if not name.startswith(".")):
            if is_python(path) or path.suffix.lower() in _QASM:
                yield path.relative_to(root).as_posix()


def _is_set_apart(folder: Path) -> bool:
    marks = (folder / "pyvenv.cfg", folder / "conda-meta")
    is_environment = folder.name == "site-packages" or any(map(os.path.exists, marks))
    return is_environment or folder.name.startswith(".")


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.lower()), name


def _not_mutants(
    root: Path, names: Sequence[str], every: Sequence[str], algorithm: Circuit
) -> dict[str, str]:
    """Those of `names`, each with what it is instead. No file is run to find out."""
    original = algorithm.source.path if algorithm.source else None
    scripts = [path for path in (original, *(root / name for name in every)) if path]
    imports = {path: _imported_by(path, root) for path in scripts if is_python(path)}
    helpers = set().union(*imports.values())
    found = {}
    for name in names:
        path = root / name
        if original and _is_original(path, original, stands_alone=not imports.get(path)):
            found[name] = "the original"
        elif path.name == "__init__.py" or os.path.realpath(path) in helpers:
            found[name] = "imported by other files"
    return found


def _is_original(path: Path, original: Path, *, stands_alone: bool) -> bool:
    """A copy that imports its neighbours may be a mutant, whose fault is in one of them."""
    with contextlib.suppress(OSError):
        is_copy = stands_alone and is_python(path) and filecmp.cmp(path, original, shallow=False)
        return is_copy or path.samefile(original)
    return False


def _imported_by(script: Path, root: Path) -> set[str]:
    """The real paths of the other modules, beside it or under `root`, that it imports."""
    found = set()
    for level, module in _imports(script):
        for folder in script.parents[level - 1 : level] if level else (script.parent, root):
            stem = folder.joinpath(*module.split("."))
            files = (Path(f"{stem}.py"), stem / "__init__.py")
            found |= {os.path.realpath(file) for file in filter(os.path.isfile, files)}
    return found - {os.path.realpath(script)}


def _imports(script: Path) -> Iterator[tuple[int, str]]:
    """Each name that may be a module's, with its number of leading dots."""
    try:
        if not script.is_file() or script.stat().st_size > limits.FILE_BYTES:
            return
        tree = ast.parse(script.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError):
        return  # loading it will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = node.module or ""
            yield from ((node.level, f"{module}.{alias.name}") for alias in node.names)
            if module:
                yield node.level, module


def _left_out_notices(left_out: Mapping[str, str]) -> Iterator[str]:
    for reason in dict.fromkeys(left_out.values()):
        names = [name for name, why in left_out.items() if why == reason]
        more = f" and {len(names) - _NAMES_LISTED:,} more" if len(names) > _NAMES_LISTED else ""
        yield f"Left out as {reason}: {', '.join(names[:_NAMES_LISTED])}{more}."
