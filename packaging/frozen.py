"""Where both programs of the bundle start. The program's file name says which one it is."""

import io
import multiprocessing
import runpy
import sys
from pathlib import Path

_HELPERS = ("loky.", "multiprocessing.")


def run_as_python(arguments: list[str]) -> bool:
    """Do what `python ARGUMENTS` would, if they ask for a worker or a resource tracker.

    loky starts those with `sys.executable`, which in a bundle is this program. Anything else is
    the user's, so that a mistyped option still gets the usual message.
    """
    while arguments and arguments[0].startswith("-") and arguments[0] not in ("-c", "-m"):
        arguments = arguments[2 if arguments[0] == "-X" else 1 :]  # the interpreter's own options
    match arguments:
        case ["-m", module, *rest] if module.startswith(_HELPERS):
            sys.argv[1:] = rest
            runpy.run_module(module, run_name="__main__", alter_sys=True)
        case ["-c", code, *rest] if code.removeprefix("from ").startswith(_HELPERS):
            sys.argv = ["-c", *rest]
            exec(code, {"__name__": "__main__"})
            # A tracker closes standard output, and PyInstaller would fail to flush it at exit.
            sys.stdout = sys.__stdout__ = io.StringIO()  # type: ignore[misc, assignment]
        case _:
            return False
    return True


def main() -> None:
    if run_as_python(sys.argv[1:]):
        return
    multiprocessing.freeze_support()  # for a process that a user's module spawns
    if Path(sys.executable).stem == "qcrmut-gui":
        from qcrmut_gui import main as program
    else:
        from qcrmut_engine.cli import main as program
    program()


if __name__ == "__main__":
    main()
