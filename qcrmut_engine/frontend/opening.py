"""For a front end that lets the user choose a file's circuit, and the Python to load it in."""

from qcrmut_engine.loading.files import ask_which_circuit
from qcrmut_engine.pythons import named_python

__all__ = ["ask_which_circuit", "named_python"]
