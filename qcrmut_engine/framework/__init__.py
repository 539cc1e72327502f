"""Mutation testing out of replaceable parts, for tests that a campaign's suite cannot express."""

from qcrmut_engine.framework.experiment import Experiment
from qcrmut_engine.framework.folder import mutants_in
from qcrmut_engine.framework.framework import Framework
from qcrmut_engine.framework.records import ExperimentResult, MutantResult, Run

__all__ = ["Experiment", "ExperimentResult", "Framework", "MutantResult", "Run", "mutants_in"]
