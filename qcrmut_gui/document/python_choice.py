"""The Python that the user has chosen to load files in. It is remembered from start to start."""

from pathlib import Path

from PySide6.QtCore import QSettings

from qcrmut_engine import examples

_KEY = "python"


def chosen_python() -> str:
    """Empty for QCRMut's own."""
    return str(QSettings().value(_KEY, "") or "")


def remember_python(python: str) -> None:
    QSettings().setValue(_KEY, python)


def python_for(path: Path) -> str | None:
    """Never the one that a saved campaign names, which may be any program."""
    is_ours = path in (example.path for example in examples())
    return None if is_ours else chosen_python() or None
