"""Which of a script's noise models goes with a circuit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qcrmut_engine.circuits.noise_json import NOISE_NOTICE, write_noise_model
from qcrmut_engine.loading.python.lineage import Lineage, is_noise_model
from qcrmut_engine.loading.python.offers import Offer
from qcrmut_engine.loading.python.script_run import Run

_USUAL_NAME = "noise_model"


def noise_for(offer: Offer, run: Run, lineage: Lineage) -> tuple[str | None, list[str]]:
    """The written model, if any, and the notices about it."""
    given = _noisy(lineage.given_models)
    own = _noisy([model for origin in offer.origins for model in origin.runs])
    if given and offer.was_run and not own and not run.problems:
        notice = (
            f"The module runs this circuit without noise, so {_title(given[0], run)} is not used."
        )
        return None, [notice]
    models = own or given or _noisy([model for _, model in _held(run)])[:1]
    if not models:
        return None, []
    name = next((name for name, model in _variables(run) if model is models[0]), None)
    notice = f"{NOISE_NOTICE}, `{name}`, is used." if name else f"{NOISE_NOTICE} is used."
    if len(models) > 1:
        notice += f" It is the first of {len(models)} that the module gives to a simulator."
    return write_noise_model(models[0]), [notice]


def _noisy(models: list[Any]) -> list[Any]:
    distinct = {id(model): model for model in models if model is not None}
    return [model for model in distinct.values() if not model.is_ideal()]


def _title(model: Any, run: Run) -> str:
    name = next((name for name, each in _variables(run) if each is model), None)
    return f"its noise model `{name}`" if name else "its noise model"


def _held(run: Run) -> Iterator[tuple[str, Any]]:
    """Those that count though no simulator was given them: the module's, and its `main`'s."""
    outermost = [call.variables for call in run.calls.last.values() if not call.depth]
    for names in (run.names, *(outermost if run.as_main else ())):
        for name in sorted(names, key=lambda name: name != _USUAL_NAME):
            if name[0] != "_" and is_noise_model(names[name]):
                yield name, names[name]


def _variables(run: Run) -> Iterator[tuple[str, Any]]:
    for names in (run.names, *(call.variables for call in run.calls.last.values())):
        yield from names.items()
