"""Mutation testing of quantum circuits. What this module exports is the public API."""

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import format_angle
from qcrmut_engine.circuits.placeholders import Lock, placeholder
from qcrmut_engine.errors import InputError

__all__ = ["Circuit", "InputError", "Instruction", "Lock", "format_angle", "placeholder"]
