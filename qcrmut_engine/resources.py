"""Finding the files of the top-level `resources` folder."""

import importlib.resources
from pathlib import Path


def resource(*parts: str) -> Path:
    try:
        folder = Path(str(importlib.resources.files("qcrmut_resources")))
    except ModuleNotFoundError:  # a checkout that is on the path without being installed
        folder = Path(__file__).parents[1] / "resources"
    return folder.joinpath(*parts)
