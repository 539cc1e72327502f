"""From a file to a circuit: Python modules, notebooks, OpenQASM 2 and 3, and QPY."""

from qcrmut_engine.loading.files import load, load_fillings

__all__ = ["load", "load_fillings"]
