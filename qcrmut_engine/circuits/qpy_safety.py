"""Reading QPY from anyone, without the parts of Qiskit's reader that can run code.

All of them read symbolic expressions:

- Before version 13, a parameter's is text that Qiskit up to 1.4.1 evaluates (CVE-2025-2000).
- In versions 10 to 12 it may be symengine's bytes instead, which can hold a pickle.
- In any version, Qiskit 1 reads a pulse's shape in one of those two ways.
"""

import contextlib
import io
import re
import threading
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import NoReturn

import qiskit
from qiskit import QuantumCircuit, qpy

from qcrmut_engine.errors import InputError

MAGIC = b"QISKIT"
FIRST_SAFE_QPY = 13
_FIRST_SAFE_QISKIT = (1, 4, 2)
_UNSAFE_CANDIDATE = "2.0.0rc1"
_reading = threading.Lock()


def load_qpy(data: bytes) -> list[QuantumCircuit]:
    """`qpy.load`, but pulses lose their shapes, which no simulation here uses."""
    check_safe_to_read(data)
    with (
        _reading,
        _replaced(qpy.common, "load_symengine_payload", _refuse_symengine),
        _replaced(qpy.binary_io.schedules, "_loads_symbolic_expr", _flat_shape),
    ):
        return list(qpy.load(io.BytesIO(data)))


def is_old_qpy(data: bytes) -> bool:
    return len(data) > len(MAGIC) and data[len(MAGIC)] < FIRST_SAFE_QPY


def check_safe_to_read(data: bytes) -> None:
    installed = qiskit.__version__
    release = tuple(map(int, re.findall(r"\d+", installed)[:3]))
    is_mended = release >= _FIRST_SAFE_QISKIT and installed != _UNSAFE_CANDIDATE
    if is_old_qpy(data) and not is_mended:
        raise InputError(
            f"It holds QPY of version {data[len(MAGIC)]}, which can make Qiskit {installed} run "
            "code. Upgrade Qiskit to 1.4.2 or later, "
            f"or have it written as version {FIRST_SAFE_QPY}."
        )


def _flat_shape(*_: object, **__: object) -> object:
    import symengine  # which Qiskit 1 needs, and Qiskit 2 does not

    return symengine.Integer(1)


def _refuse_symengine(_: bytes) -> NoReturn:
    raise InputError(
        "It holds expressions in symengine's format, and reading those can run code. "
        f"Have it written as QPY version {FIRST_SAFE_QPY}, or with use_symengine=False."
    )


@contextlib.contextmanager
def _replaced(module: ModuleType, name: str, stand_in: Callable[..., object]) -> Iterator[None]:
    """A Qiskit that has no such function is left as it is."""
    own = {name: getattr(module, name)} if hasattr(module, name) else {}
    vars(module).update(dict.fromkeys(own, stand_in))
    try:
        yield
    finally:
        vars(module).update(own)
