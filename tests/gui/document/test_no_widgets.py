from pathlib import Path

from qcrmut_gui import document


def test_the_document_holds_no_widget():
    """import-linter sees PySide6 only as a whole, so it cannot hold this rule."""
    modules = Path(document.__file__).parent.rglob("*.py")
    assert not [path.name for path in modules if "QtWidgets" in path.read_text(encoding="utf-8")]
