"""Finding the Python that a user names."""

import shutil
from pathlib import Path

from qcrmut_engine.errors import InputError

IN_AN_ENVIRONMENT = ("bin/python", "Scripts/python.exe", "python.exe")


def named_python(folder: Path, chosen: str) -> Path:
    """`chosen` is an interpreter, a command on the path, or an environment's folder."""
    named = folder / Path(chosen).expanduser()  # not resolved: a link is what makes an environment
    candidates = [
        named,
        *(named / python for python in IN_AN_ENVIRONMENT),
        Path(shutil.which(chosen) or named),
    ]
    if found := next((path for path in candidates if path.is_file()), None):
        return found
    raise InputError(
        f"There is no Python at {chosen}. Give an interpreter, or an environment's folder."
    )
