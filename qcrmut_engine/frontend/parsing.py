"""Reading what a user types."""

from qcrmut_engine.circuits.notation import parse_angle, parse_numbers, parse_seed

__all__ = ["parse_angle", "parse_numbers", "parse_seed"]
