"""Turning an exception of a user's module into a message about the user's own line."""

from __future__ import annotations

import contextlib
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

import qiskit
from qiskit.exceptions import QiskitError

from qcrmut_engine.errors import InputError, ParametersNeeded
from qcrmut_engine.loading.python import progress
from qcrmut_engine.loading.python.patience import LeftOut
from qcrmut_engine.loading.python.prompts import Unanswered
from qcrmut_engine.loading.reading import naming, sentence

CHECK_OUTSIDE = "Check that the file works outside QCRMut, or use a smaller circuit."
_CORRECT = "Correct that line."
_ENGINE = Path(__file__).parents[2]
_LIBRARY = Path(traceback.__file__).parent
_OWN_PYTHON = "with --python, or Python for files in the window"
_OF_QISKIT = re.compile(r"(No module named|import name '\w+' from) '(qiskit)[.']")


def failure(
    path: Path,
    error: BaseException,
    way_out: str = _CORRECT,
    place: Callable[[int], str] = "line {}".format,
) -> InputError:
    """Points at the last line of the module that ran, and at a neighbour's if it failed there."""
    places = [
        (Path(frame.f_code.co_filename), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places.append((Path(error.filename), error.lineno))
    places = [(file, line) for file, line in places if _is_users(file, path)]
    own_line = next((line for file, line in reversed(places) if file == path), None)
    message = _explain(error, way_out)
    if places and places[-1][0] != path:
        message = f"In {places[-1][0].name}, line {places[-1][1]}: {message}"
    where = f", {place(own_line)}" if own_line else ""
    if isinstance(error, Unanswered):
        return ParametersNeeded(f"{path.name}{where}: {message}", (error.name,))
    return InputError(f"{path.name}{where}: {message}")


@contextlib.contextmanager
def blaming_gates(path: Path) -> Iterator[None]:
    """Around work on a user's circuit: a gate's own `_define` or `__array__` may raise anything."""
    try:
        with naming(path):
            yield
    except InputError:
        raise
    except BaseException as error:
        raise failure(path, error, "Correct the gate that causes it.") from None


def is_installed(file: Path) -> bool:
    """Whether it is a library's or ours. A project's folder often holds its environment too."""
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return in_library or is_within(file, _ENGINE) or is_within(file, _LIBRARY)


def is_within(file: Path, folder: Path) -> bool:
    return folder in file.parents


def _is_users(file: Path, module: Path) -> bool:
    return file == module or (is_within(file, module.parent) and not is_installed(file))


def cause_of(error: BaseException) -> str:
    """The same for all the errors that one remedy would cure."""
    if isinstance(error, ImportError) and _OF_QISKIT.search(str(error)):
        return "another Qiskit"
    name = error.name if isinstance(error, (ModuleNotFoundError, Unanswered)) else None
    return name or _explain(error)


def _explain(error: BaseException, way_out: str = _CORRECT) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, LeftOut):
        return _about_omission(error.omission, way_out)
    if isinstance(error, SystemExit):
        return f"The module exits here, with {sentence(repr(error.code or 0))}"
    if isinstance(error, Unanswered):
        asking = f' ("{error.prompt}")' if error.prompt else ""
        return f"The module waits for input here{asking}. Give the answer as {error.name}."
    if isinstance(error, MemoryError):
        return "The module asks for more memory than there is. Use a smaller circuit."
    if isinstance(error, SyntaxError):
        text = error.msg
    else:
        text = error.message if isinstance(error, QiskitError) else str(error)
    if isinstance(error, ImportError):
        text, way_out = re.sub(r" \(.*\)$", "", text), _about_import(error) or way_out
    cause = f"{type(error).__name__}: {text}" if text else type(error).__name__
    return f"{sentence(cause)} {way_out}"


def _about_import(error: ImportError) -> str | None:
    if _OF_QISKIT.search(str(error)):
        return (
            f"That is not in Qiskit {qiskit.__version__}. Load the file in an environment "
            f"with the Qiskit that it was written for, {_OWN_PYTHON}."
        )
    if isinstance(error, ModuleNotFoundError):
        python = ".".join(map(str, sys.version_info[:2]))
        return f"This Python {python} lacks it. Load the file in one that has it, {_OWN_PYTHON}."
    return None


def _about_omission(omission: progress.Omission | None, way_out: str) -> str:
    if omission is None:
        return "This would write over a file, after an earlier line was left out."
    subject = "The file's own simulation" if omission.simulation else "This line"
    return f"{subject} {omission.cause}. {CHECK_OUTSIDE if way_out == _CORRECT else way_out}"
