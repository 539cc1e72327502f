"""Finding the Python that a user names, and keeping it apart from ours."""

import os
import shutil
import sys
import sysconfig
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


def environment_for_another_python() -> dict[str, str]:
    """Our variables, without the paths that would give it our libraries in place of its own."""
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONIOENCODING": "utf-8"}
    ours = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))
    paths = filter(None, variables.pop("PYTHONPATH", "").split(os.pathsep))
    if kept := [path for path in paths if not path.startswith(ours)]:
        variables["PYTHONPATH"] = os.pathsep.join(kept)
    if getattr(sys, "frozen", False):  # PyInstaller has put the bundle's libraries first
        variables["LD_LIBRARY_PATH"] = variables.get("LD_LIBRARY_PATH_ORIG", "")
    return variables
