"""Reading what a user types."""

from qcrmut_engine.circuits.notation import parse_angle, parse_numbers, parse_seed
from qcrmut_engine.errors import ValuesRefused
from qcrmut_engine.loading.parameters import listed, spelled

__all__ = ["ValuesRefused", "listed", "parse_angle", "parse_numbers", "parse_seed", "spelled"]
