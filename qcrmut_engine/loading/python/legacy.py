"""Stand-ins for what Qiskit 0.x had and this Qiskit lacks.

This patches Qiskit and the import system for good, so it belongs in a child process.
"""

from __future__ import annotations

import builtins
import importlib
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import qiskit

from qcrmut_engine.loading.python.legacy_methods import METHODS
from qcrmut_engine.loading.python.legacy_modules import OldModules, submodules_as_attributes

_OPERATORS = {"__add__": "+", "__iadd__": "+="}


class Legacy:
    """Installs the stand-ins. `used` names those that the user's code has needed."""

    def __init__(self) -> None:
        self.used: dict[str, None] = {}
        for owner, methods in METHODS:
            for name, method in methods.items():
                if not hasattr(owner, name):
                    setattr(owner, name, self._noting(_OPERATORS.get(name, name), method))
        if not qiskit.__version__.startswith("0."):
            self._install_names()

    def _install_names(self) -> None:
        self._names = {
            "execute": self._noting("execute", _execute),
            "assemble": self._noting("assemble", lambda circuits, *_, **__: circuits),
            "Aer": _Deferred(self._noting("Aer", _aer)),
            "BasicAer": _Deferred(self._noting("BasicAer", _aer)),
            "IBMQ": _Deferred(self._noting("IBMQ", _Account)),
            "__qiskit_version__": {"qiskit": qiskit.__version__},
        }
        self._import = builtins.__import__
        builtins.__import__ = self._import_all
        submodules_as_attributes(qiskit, self._attribute)
        submodules_as_attributes(qiskit.providers, partial(_lacks, "qiskit.providers"))
        vars(qiskit.compiler).setdefault("assemble", self._names["assemble"])
        elsewhere = {
            **dict.fromkeys(("job_monitor", "backend_monitor", "backend_overview"), _ignore),
            "least_busy": lambda backends: backends[0],
            "QasmSimulatorPy": lambda: _Account().get_backend(),
        }
        sys.meta_path.append(OldModules(self.used, {**self._names, **elsewhere}))

    def notices(self) -> list[str]:
        if not self.used:
            return []
        return [f"Written for an older Qiskit: QCRMut stood in for {', '.join(self.used)}."]

    def _noting(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def noted(*arguments: Any, **options: Any) -> Any:
            self.used[name] = None
            return function(*arguments, **options)

        return noted

    def _attribute(self, name: str) -> Any:
        if name not in self._names:
            _lacks("qiskit", name)
        self.used[name] = None
        return self._names[name]

    def _import_all(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """Through `__all__`, a modern script's `import *` would count as using every old name."""
        module = self._import(name, globals, locals, fromlist, level)
        if name != "qiskit" or fromlist != ("*",) or level:
            return module
        for old, value in self._names.items():
            globals.setdefault(old, value)
        globals.setdefault("qiskit", _Deferred(self._noting("the name qiskit", lambda: qiskit)))
        return self._sparing_modules(globals)

    def _sparing_modules(self, names: dict[str, Any]) -> ModuleType:
        """`import *` did not always bring `circuit`, which would now replace a user's module."""
        users = {
            name
            for name in qiskit.__all__
            if isinstance(names.get(name), ModuleType) and names[name] is not getattr(qiskit, name)
        }
        self.used.update(dict.fromkeys(f"an import * without {name}" for name in sorted(users)))
        rest = ModuleType("qiskit")
        vars(rest).update({name: getattr(qiskit, name) for name in set(qiskit.__all__) - users})
        return rest if users else qiskit


class _Deferred:
    """An object that is made only when it is used, since importing Aer takes a while."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and not name.endswith("version__"):
            raise AttributeError(name)
        return getattr(self._make(), name)


class _Account:
    """IBM's old service. Every device is the local simulator, and nothing is sent anywhere."""

    def load_account(self, *_arguments: Any, **_options: Any) -> _Account:
        return self

    save_account = enable_account = load_accounts = get_provider = load_account

    def get_backend(self, *_arguments: Any, **_options: Any) -> Any:
        return _aer().get_backend("aer_simulator")

    def backends(self, *_arguments: Any, **_options: Any) -> list[Any]:
        return [self.get_backend()]


def _lacks(module: str, name: str) -> None:
    raise AttributeError(f"module '{module}' has no attribute '{name}'")


def _ignore(*_arguments: Any, **_options: Any) -> None:
    return None


def _aer() -> Any:
    return importlib.import_module("qiskit_aer").Aer


def _execute(experiments: Any, backend: Any, **options: Any) -> Any:
    # The script may go on to build its circuit from the results, so they are real ones.
    if backend.name == "qasm_simulator":  # it has no `if`, which is what `c_if` has become
        backend = _aer().get_backend("aer_simulator")
    settings = {name: value for name, value in options.items() if hasattr(backend.options, name)}
    return backend.run(qiskit.transpile(experiments, backend, optimization_level=0), **settings)
