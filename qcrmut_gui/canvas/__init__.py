"""Circuits, drawn. The canvas reports clicks and keys, and never changes a circuit."""

from qcrmut_gui.canvas.descriptions import name_mark
from qcrmut_gui.canvas.diff import DiffView
from qcrmut_gui.canvas.legend import HeatLegend
from qcrmut_gui.canvas.view import CircuitView

__all__ = ["CircuitView", "DiffView", "HeatLegend", "name_mark"]
