"""The program that reads a script in the user's own Python: `python guest.py QUESTION.json`.

That Python gets only QCRMut's own package, and none of the libraries that are installed beside it.
"""

from __future__ import annotations

import importlib.util
import json
import os
import re
import sys
import threading
from pathlib import Path
from types import ModuleType
from typing import Any

_ENGINE = Path(__file__).parents[2]
_OLDEST_QISKIT = (0, 45)


def main() -> None:
    # Python put this folder first, and its `notebook.py` would hide Jupyter's.
    sys.path[:] = [each for each in sys.path if Path(each) != Path(__file__).parent]
    threading.Thread(target=_exit_with_parent, args=(os.dup(0),), daemon=True).start()
    question = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    answer = _without_qiskit(question["request"]["python"]) or _answer(question)
    Path(question["answer"]).write_text(json.dumps(answer), encoding="utf-8")
    os._exit(0)  # the script may have left threads behind


def _exit_with_parent(pipe: int) -> None:
    # On Windows, a pending read of standard input blocks the loading of libraries.
    if os.name == "posix":
        os.read(pipe, 1)
        os._exit(1)


def _without_qiskit(python: str) -> dict[str, Any] | None:
    try:
        import qiskit
    except ImportError as error:
        way_out = "Install Qiskit there, or choose another Python."
        return {"error": f"{python} cannot import Qiskit ({error}). {way_out}"}
    if tuple(map(int, re.findall(r"\d+", qiskit.__version__)[:2])) >= _OLDEST_QISKIT:
        return None
    return {
        "error": f"{python} has Qiskit {qiskit.__version__}, and 0.45 is the oldest that "
        "QCRMut reads from. Load the file without it: QCRMut has stand-ins for old code."
    }


def _answer(question: dict[str, Any]) -> dict[str, Any]:
    _make_the_engine_importable()
    from qcrmut_engine.loading.python.answering import answer

    return answer(question)


def _make_the_engine_importable() -> None:
    spec = importlib.util.spec_from_file_location("qcrmut_engine", _ENGINE / "__init__.py")
    assert spec is not None and spec.loader is not None
    engine = sys.modules["qcrmut_engine"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(engine)
    # Bare, as this package's own `__init__.py` imports the readers of every format.
    loading = sys.modules["qcrmut_engine.loading"] = ModuleType("qcrmut_engine.loading")
    loading.__path__ = [str(_ENGINE / "loading")]


if __name__ == "__main__":
    main()
