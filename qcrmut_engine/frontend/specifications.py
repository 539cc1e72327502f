"""For a front end that reads a specification, and suggests the qubits that it stands for."""

from qcrmut_engine.campaign.suggestion import Suggestion, suggest_qubits
from qcrmut_engine.suite.specification import Specification
from qcrmut_engine.suite.specification_qubits import QubitChoice

__all__ = ["QubitChoice", "Specification", "Suggestion", "suggest_qubits"]
