"""What a worker does as it starts, so that no mutant's time limit pays for first calls.

Whoever starts workers imports this module, so it loads nothing large until it is called.
"""

import importlib
from functools import cache

from qcrmut_engine.importing import kept_for_good

# What tasks need. Processes that judge nothing never load SciPy's functions.
_MODULES = ("qcrmut_engine.campaign.evaluators.tasks", "scipy.special")


@cache
def warm_up() -> None:
    with kept_for_good():
        from qcrmut_engine.execution.table import EXECUTORS

        for module in _MODULES:
            importlib.import_module(module)
    for executor in EXECUTORS:
        executor.warm_up()
