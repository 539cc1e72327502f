"""What a worker does as it starts, so that no mutant's time limit pays for first calls."""

import importlib
from functools import cache

from qcrmut_engine.execution.table import EXECUTORS


@cache
def warm_up() -> None:
    importlib.import_module("scipy.special")  # processes that judge nothing never load it
    for executor in EXECUTORS:
        executor.warm_up()
