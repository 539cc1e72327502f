"""Stand-ins for what Qiskit 0.x had and this Qiskit lacks.

This patches Qiskit and the import system for good, so it belongs in a child process.
"""

import builtins
import importlib
import importlib.abc
import importlib.util
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

import qiskit

from qcrmut_engine.loading.python.legacy_methods import METHODS

_OPERATORS = {"__add__": "+", "__iadd__": "+="}
_AER = "qiskit.providers.aer"
# An old module, and the modules whose names it had.
_MOVED = {
    "qiskit.tools": (),
    "qiskit.tools.jupyter": (),
    "qiskit.tools.monitor": (),
    "qiskit.tools.visualization": ("qiskit.visualization",),
    "qiskit.extensions": ("qiskit.circuit", "qiskit.circuit.library"),
    "qiskit.extensions.standard": ("qiskit.circuit.library",),
    "qiskit.extensions.unitary": ("qiskit.circuit.library",),
    "qiskit.providers.basicaer": (),
    "qiskit.providers.ibmq": (),
}


class Legacy:
    """Installs the stand-ins. `used` names those that the user's code has needed."""

    def __init__(self) -> None:
        self.used: dict[str, None] = {}
        for owner, methods in METHODS:
            for name, method in methods.items():
                if not hasattr(owner, name):
                    setattr(owner, name, self._noting(_OPERATORS.get(name, name), method))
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
        qiskit.__getattr__ = self._attribute
        sys.meta_path.append(_Finder(self.used))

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
        if f"qiskit.{name}" in _MOVED:
            return importlib.import_module(f"qiskit.{name}")
        if name not in self._names:
            raise AttributeError(f"module 'qiskit' has no attribute '{name}'")
        self.used[name] = None
        return self._names[name]

    def _import_all(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """Through `__all__`, a modern script's `import *` would count as using every old name."""
        if name == "qiskit" and fromlist == ("*",) and not level:
            for old, value in self._names.items():
                globals.setdefault(old, value)
        return self._import(name, globals, locals, fromlist, level)


class _Deferred:
    """An object that is made only when it is used, since importing Aer takes a while."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._make(), name)


class _Account:
    """IBM's old service. Every device is the local simulator, and nothing is sent anywhere."""

    def load_account(self, *_arguments: Any, **_options: Any) -> "_Account":
        return self

    save_account = enable_account = load_accounts = get_provider = load_account

    def get_backend(self, *_arguments: Any, **_options: Any) -> Any:
        return _aer().get_backend("aer_simulator")

    def backends(self, *_arguments: Any, **_options: Any) -> list[Any]:
        return [self.get_backend()]


class _Finder(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """The last finder to be asked, so a module that still exists is never replaced."""

    def __init__(self, used: dict[str, None]) -> None:
        self._used = used

    def find_spec(self, name: str, _path: Any, _target: Any = None) -> ModuleSpec | None:
        if _sources(name) is None:
            return None
        return ModuleSpec(name, self, is_package=True)

    def exec_module(self, module: ModuleType) -> None:
        self._used[".".join(module.__name__.split(".")[:3])] = None
        names: dict[str, Any] = {}
        for source in _sources(module.__name__) or ():
            names |= vars(importlib.import_module(source))
        if module.__name__ in ("qiskit.tools", "qiskit.tools.monitor"):
            names |= dict.fromkeys(("job_monitor", "backend_monitor", "backend_overview"), _ignore)
        if module.__name__ == "qiskit.providers.ibmq":
            names |= {"least_busy": lambda backends: backends[0], "IBMQ": _Account()}
        if module.__name__ == "qiskit.providers.basicaer":
            names |= {"BasicAer": _aer(), "QasmSimulatorPy": _Account().get_backend}
        vars(module).update({name: each for name, each in names.items() if name[0] != "_"})
        if module.__name__ == "qiskit.tools":
            vars(module)["__getattr__"] = _tools_submodule


def _sources(name: str) -> tuple[str, ...] | None:
    if name == _AER or name.startswith(f"{_AER}."):
        moved = "qiskit_aer" + name.removeprefix(_AER)
        try:
            return (moved,) if importlib.util.find_spec(moved) else None
        except ModuleNotFoundError:  # its parent is no package
            return None
    return _MOVED.get(name)


def _tools_submodule(name: str) -> ModuleType:
    if f"qiskit.tools.{name}" not in _MOVED:
        raise AttributeError(f"module 'qiskit.tools' has no attribute '{name}'")
    return importlib.import_module(f"qiskit.tools.{name}")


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
