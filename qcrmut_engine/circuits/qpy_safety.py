"""Keeping old QPY from the versions of Qiskit that would run code in it (CVE-2025-2000)."""

import re

import qiskit

from qcrmut_engine.errors import InputError

MAGIC = b"QISKIT"
_FIRST_SAFE_QPY = 13
_FIRST_SAFE_QISKIT = (1, 4, 2)
_UNSAFE_CANDIDATE = "2.0.0rc1"


def check_safe_to_read(data: bytes) -> None:
    installed = qiskit.__version__
    release = tuple(map(int, re.findall(r"\d+", installed)[:3]))
    is_mended = release >= _FIRST_SAFE_QISKIT and installed != _UNSAFE_CANDIDATE
    version = data[len(MAGIC) : len(MAGIC) + 1]
    if version and version[0] < _FIRST_SAFE_QPY and not is_mended:
        raise InputError(
            f"It holds QPY of version {version[0]}, which can make Qiskit {installed} run code. "
            f"Upgrade Qiskit to 1.4.2 or later, or have it written as version {_FIRST_SAFE_QPY}."
        )
