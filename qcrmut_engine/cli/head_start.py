"""Starting a command's child processes before this one imports Qiskit.

The arguments are only glanced at, as parsing them takes those imports. A wrong guess costs time,
and changes no result.
"""

import contextlib
import re
from collections.abc import Iterator

import loky

from qcrmut_engine.execution.warming import warm_up
from qcrmut_engine.importing import import_for_good
from qcrmut_engine.spares import SPARE_LOADERS, SPARE_WORKERS

_LOADING_COMMANDS = ("plan", "run", "strengthen", "study")
_JUDGING_COMMANDS = ("run", "strengthen", "study")
_LOADED_IN_A_CHILD = re.compile(r"^example:|\.(py|ipynb|qpy)$", re.IGNORECASE)
_MOST_WORKERS = 8  # a small campaign has no use for more


@contextlib.contextmanager
def head_start(arguments: list[str]) -> Iterator[None]:
    """Those that the command has not taken are ended with the block."""
    try:
        if needs_a_loader(arguments):
            SPARE_LOADERS.start(import_for_good, "qcrmut_engine.loading.python.user_module")
        for _ in range(workers_needed(arguments, int(loky.cpu_count()))):
            SPARE_WORKERS.start(warm_up)
        yield
    finally:
        SPARE_LOADERS.end()
        SPARE_WORKERS.end()


def needs_a_loader(arguments: list[str]) -> bool:
    return _runs(arguments, _LOADING_COMMANDS) and any(map(_LOADED_IN_A_CHILD.search, arguments))


def workers_needed(arguments: list[str], cores: int) -> int:
    line = " ".join(arguments)
    if not _runs(arguments, _JUDGING_COMMANDS) or " --scheduler" in line:
        return 0
    jobs = re.search(r" --jobs[ =]([0-9]{1,4})\b", line)
    return min(int(jobs[1]) if jobs else cores, cores, _MOST_WORKERS)


def _runs(arguments: list[str], commands: tuple[str, ...]) -> bool:
    return len(arguments) > 1 and arguments[0] in commands and "--help" not in arguments
