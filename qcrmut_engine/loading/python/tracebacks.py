"""Turning an exception of a user's module into a message about the user's own line."""

import traceback
from collections.abc import Callable
from pathlib import Path

from qiskit.exceptions import QiskitError

from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.reading import sentence

_ENGINE = Path(__file__).parents[2]


def failure(
    path: Path,
    error: BaseException,
    way_out: str = "Correct that line.",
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
    return InputError(f"{path.name}{where}: {message}")


def is_installed(file: Path) -> bool:
    """Whether it is a library's or ours. A project's folder often holds its environment too."""
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return in_library or file.is_relative_to(_ENGINE)


def _is_users(file: Path, module: Path) -> bool:
    return file == module or (file.is_relative_to(module.parent) and not is_installed(file))


def _explain(error: BaseException, way_out: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, SystemExit):
        return f"The module exits here, with {sentence(repr(error.code or 0))}"
    if isinstance(error, EOFError) and "reading a line" in str(error):
        return "The module waits for input here. Make that value an argument of a function."
    if isinstance(error, MemoryError):
        return "The module asks for more memory than there is. Use a smaller circuit."
    if isinstance(error, ModuleNotFoundError):
        way_out = "Install it where QCRMut runs, or put it beside this file."
    if isinstance(error, SyntaxError):
        text = error.msg
    else:
        text = error.message if isinstance(error, QiskitError) else str(error)
    cause = f"{type(error).__name__}: {text}" if text else type(error).__name__
    return f"{sentence(cause)} {way_out}"
