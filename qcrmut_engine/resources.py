"""Finding the files of the top-level `resources` and `docs` folders."""

import importlib.resources
from pathlib import Path


def resource(*parts: str) -> Path:
    try:
        folder = Path(str(importlib.resources.files("qcrmut_resources")))
    except ModuleNotFoundError:  # a checkout that is on the path without being installed
        folder = Path(__file__).parents[1] / "resources"
    return folder.joinpath(*parts)


def manual() -> Path:
    """The folder of the manual: `qcrmut_docs` in a wheel or a bundle, and `docs` in a checkout."""
    top = Path(__file__).parents[1]
    return top / "qcrmut_docs" if (top / "qcrmut_docs").is_dir() else top / "docs"
