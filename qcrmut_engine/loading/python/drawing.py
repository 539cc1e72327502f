"""Dropping what a script draws. Drawing takes most of a notebook's time, and nobody sees it.

This patches Qiskit and Matplotlib for good, so it belongs in a child process.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
from collections.abc import Callable, Collection
from types import ModuleType
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Statevector

_PLOTTING = ("plot_", "array_to_latex")
_AS_TEXT = (None, "text", "repr", "latex_source")


class Nothing(ModuleType):
    """Takes any call, in place of a figure or of IPython."""

    def __call__(self, *_arguments: Any, **_options: Any) -> Nothing:
        return self

    def __getattr__(self, name: str) -> Nothing:
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    # Matplotlib asks for these two, to find out whether it runs under IPython.
    version_info = (9, 0)

    def get_ipython(self) -> None:
        return None


def drop_drawings(words: Collection[str]) -> None:
    """`words` are those of the script, so that nothing is imported that it does not use."""
    for kind in (QuantumCircuit, Statevector, DensityMatrix):
        kind.draw = _only_as_text(kind.draw)
    if any(word.startswith(_PLOTTING) for word in words):
        plots = importlib.import_module("qiskit.visualization")
        vars(plots).update({name: _figure for name in dir(plots) if name.startswith(_PLOTTING)})
    if "matplotlib" in words:
        with contextlib.suppress(ImportError):  # the script's own import will say so
            # A backend with windows would open them, and wait until they are closed.
            vars(importlib.import_module("matplotlib"))["use"] = Nothing("use")
            _save_no_figures()


def _only_as_text(draw: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(draw)
    def text_or_nothing(*arguments: Any, **options: Any) -> Any:
        output = arguments[1] if len(arguments) > 1 else options.get("output")
        return draw(*arguments, **options) if output in _AS_TEXT else _figure()

    return text_or_nothing


def _figure(*_arguments: Any, **_options: Any) -> Nothing:
    with contextlib.suppress(ImportError):
        _save_no_figures()
    return Nothing("figure")


def _save_no_figures() -> None:
    """Or a blank one would replace the user's picture."""
    importlib.import_module("matplotlib.figure").Figure.savefig = Nothing("savefig")
