"""The algorithm under test, and the five functions that test it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.framework.analysis import chi_square
from qcrmut_engine.framework.building import prepare_and_measure
from qcrmut_engine.framework.executor import run_on_aer
from qcrmut_engine.framework.inputs import basis_inputs
from qcrmut_engine.framework.mutants import as_circuit, sampled_mutants

# Each part, and how many arguments it is given by position.
PARTS = {"mutant_generator": 1, "input_generator": 1, "builder": 2, "executor": 1, "analysis": 2}


@dataclass(frozen=True, init=False)
class Framework:
    """What to test and how. `Experiment` runs it, and `dataclasses.replace` changes a part.

    - `mutant_generator(algorithm)` gives mutants, or a mapping from names to them.
    - `input_generator(algorithm)` gives inputs, which are whatever the builder understands.
    - `builder(circuit, input)` gives one Qiskit circuit, or several.
    - `executor(test_circuit)` gives its counts.
    - `analysis(run, original)` gives True if the run passes, and False if it fails.

    A part also gets those of the experiment's parameters that it names.
    """

    algorithm: Circuit
    mutant_generator: Callable[..., Iterable[Any]]
    input_generator: Callable[..., Iterable[Any]]
    builder: Callable[..., QuantumCircuit | Sequence[QuantumCircuit]]
    executor: Callable[..., Mapping[str, int]]
    analysis: Callable[..., bool]

    def __init__(
        self,
        algorithm: Circuit | QuantumCircuit | PathLike,
        *,
        mutant_generator: Callable[..., Iterable[Any]] = sampled_mutants,
        input_generator: Callable[..., Iterable[Any]] = basis_inputs,
        builder: Callable[..., QuantumCircuit | Sequence[QuantumCircuit]] = prepare_and_measure,
        executor: Callable[..., Mapping[str, int]] = run_on_aer,
        analysis: Callable[..., bool] = chi_square,
    ) -> None:
        parts = (mutant_generator, input_generator, builder, executor, analysis)
        for name, part in zip(PARTS, parts, strict=True):
            if not callable(part):
                raise InputError(f"The {name} is a {type(part).__name__}. Give a function instead.")
            object.__setattr__(self, name, part)
        object.__setattr__(self, "algorithm", as_circuit(algorithm))
