"""The module paths of older Qiskit, served with the names that today's has elsewhere."""

from __future__ import annotations

import importlib
import importlib.abc
import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib.machinery import ModuleSpec
from types import FrameType, ModuleType
from typing import Any

_CIRCUITS = ("qiskit.circuit", "qiskit.circuit.library")
_STATES = ("qiskit.quantum_info", "qiskit.synthesis")
_DEVICES = ("qiskit_ibm_runtime.fake_provider", "qiskit.providers.fake_provider")
# An old module, and where its names are now. `*` is any module below it that no longer exists.
_GATHERED = {
    "qiskit.circuit.*": _CIRCUITS,
    "qiskit.extensions": _CIRCUITS,
    "qiskit.extensions.*": _CIRCUITS,
    "qiskit.quantum_info.*": _STATES,
    "qiskit.visualization.*": ("qiskit.visualization",),
    "qiskit.tools": (),
    "qiskit.tools.jupyter": (),
    "qiskit.tools.monitor": (),
    "qiskit.tools.monitor.*": (),
    "qiskit.tools.visualization": ("qiskit.visualization",),
    "qiskit.tools.parallel": ("qiskit.utils",),
    "qiskit.tools.qi": _STATES,
    "qiskit.tools.qi.*": _STATES,
    "qiskit.execute_function": (),
    "qiskit.providers.basicaer": (),
    "qiskit.providers.ibmq": (),
    "qiskit.providers.ibmq.*": (),
    "qiskit.test": (),
    "qiskit.test.mock": _DEVICES,
    "qiskit.test.mock.*": _DEVICES,
}
# An old package, and the one that it became, with all that is in it.
_RENAMED = {"qiskit.providers.aer": "qiskit_aer", "qiskit.algorithms": "qiskit_algorithms"}
_OLD_NAMES = {
    "CnotGate": "CXGate",
    "CzGate": "CZGate",
    "CyGate": "CYGate",
    "CrzGate": "CRZGate",
    "Cu1Gate": "CU1Gate",
    "Cu3Gate": "CU3Gate",
    "ToffoliGate": "CCXGate",
    "FredkinGate": "CSwapGate",
    "IdGate": "IGate",
}


class OldModules(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """The last finder to be asked, so a module that still exists is never replaced."""

    def __init__(self, used: dict[str, None], stand_ins: Mapping[str, Any]) -> None:
        self._used, self._stand_ins = used, stand_ins

    def find_spec(self, name: str, path: Any, _target: Any = None) -> ModuleSpec | None:
        parent, _, last = name.rpartition(".")
        if _sources(name) is None or not last.islower() or _is_asked_for_as_a_name(parent, last):
            return None
        return ModuleSpec(name, self, is_package=True)

    def exec_module(self, module: ModuleType) -> None:
        self._used[".".join(module.__name__.split(".")[:3])] = None
        sources = [each for each in map(_imported, _sources(module.__name__) or ()) if each]
        public = [name for source in sources for name in vars(source) if name[0] != "_"]
        if module.__name__.startswith(("qiskit.tools", "qiskit.providers.ibmq")):
            public += ["job_monitor", "least_busy"]
        vars(module).update(__all__=public, __getattr__=partial(self._find, module, sources))

    def _find(self, module: ModuleType, sources: list[ModuleType], name: str) -> Any:
        for source in sources if name[0] != "_" else ():
            for spelling in (name, _OLD_NAMES.get(name, name), f"{name}V2"):
                if hasattr(source, spelling):
                    return getattr(source, spelling)
        if name in self._stand_ins and name[0] != "_":
            return self._stand_ins[name]
        if f"{module.__name__}.{name}" in _GATHERED:
            return importlib.import_module(f"{module.__name__}.{name}")
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")


def submodules_as_attributes(package: ModuleType, otherwise: Callable[[str], Any]) -> None:
    """Old Qiskit imported all of itself, so `qiskit.visualization` needed no import."""

    def attribute(name: str) -> Any:
        is_old = f"{package.__name__}.{name}" in (*_GATHERED, *_RENAMED)
        if is_old or name in ("visualization", "quantum_info", "qasm2", "qasm3"):
            return _imported(f"{package.__name__}.{name}") or otherwise(name)
        return otherwise(name)

    vars(package)["__getattr__"] = attribute


def _is_asked_for_as_a_name(parent: str, name: str) -> bool:
    """`from package import name` tries a module last. A stand-in would hide that `name` is gone."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "_handle_fromlist":
        frame = frame.f_back
    is_listed = f"{parent}.{name}" in (*_GATHERED, *_RENAMED)
    return frame is not None and frame.f_locals.get("x") == name and not is_listed


def _sources(name: str) -> tuple[str, ...] | None:
    for old, new in _RENAMED.items():
        if name == old or name.startswith(f"{old}."):
            moved = new + name[len(old) :]
            return (moved,) if _imported(moved) else None
    parts = name.split(".")
    patterns = (name, *(".".join([*parts[:count], "*"]) for count in range(1, len(parts))))
    return next((_GATHERED[each] for each in patterns if each in _GATHERED), None)


def _imported(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None
