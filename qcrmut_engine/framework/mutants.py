"""Where mutants come from: our sampler, a folder, or a user's own generator."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.framework.inputs import some_of
from qcrmut_engine.loading import load
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import Seed

_QASM = (".qasm", ".qasm2", ".qasm3")


def sampled_mutants(
    algorithm: Circuit,
    *,
    seed: Seed = 1,
    mutants: int | None = None,
    operators: tuple[str, ...] = Settings.operators,
    sampler: str = Settings.sampler,
) -> list[Mutation]:
    """The mutants that a campaign with these settings has."""
    settings = Settings(
        seed=seed, mutants=mutants, operators=operators, sampler=sampler, inputs="zero"
    )
    return [mutant.mutation for mutant in Campaign(algorithm, settings).mutants()]


def mutants_in(folder: PathLike) -> Callable[..., Mapping[str, Path]]:
    """A mutant generator that gives the OpenQASM files in a folder and its subfolders."""
    root = Path(folder).expanduser().absolute()
    if not root.is_dir():
        raise InputError(f"There is no folder {root}. Check the path.")
    names = [
        path.relative_to(root).as_posix()
        for path in root.rglob("*")
        if path.suffix.lower() in _QASM and not path.is_dir()
    ]
    names = sorted((name for name in names if "/." not in f"/{name}"), key=_natural_order)
    if not names:
        raise InputError(f"{root} holds no OpenQASM files (.qasm). Choose a folder that does.")

    def files(_: Circuit, *, seed: Seed = 1, mutants: int | None = None) -> dict[str, Path]:
        return {name: root / name for name in some_of(names, mutants, seed, "files")}

    return files


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.lower()), name


def with_names(mutants: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Each with its key, its path, its id, or failing those its number."""
    if isinstance(mutants, Mapping):
        yield from ((str(name), mutant) for name, mutant in mutants.items())
        return
    for number, mutant in enumerate(mutants, 1):
        if isinstance(mutant, str | os.PathLike):
            yield os.fspath(mutant), mutant
        else:
            yield mutant.id if isinstance(mutant, Mutation) else f"mutant {number}", mutant


def as_circuit(given: object) -> Circuit:
    if isinstance(given, Circuit):
        return given
    if isinstance(given, QuantumCircuit):
        return Circuit.from_qiskit(given)
    if isinstance(given, str | os.PathLike):
        return load(given)
    raise InputError(f"A {type(given).__name__} is not a circuit. Give a circuit or a file's path.")


def as_mutant(given: object, algorithm: Circuit) -> Circuit:
    """A mutant made elsewhere takes the algorithm's fillings, as it takes the same tests."""
    if isinstance(given, Mutation):
        return given.apply(algorithm)
    mutant = _on_wires_of(algorithm, as_circuit(given))
    if mutant.fillings or not algorithm.fillings:
        return mutant
    wanted = {name for filling in algorithm.fillings.values() for name in filling}
    if missing := wanted - {item.name for item in mutant.placeholders}:
        raise InputError(f"It has no placeholder '{min(missing)}' for the tests to fill. Add it.")
    return replace(mutant, own_fillings=algorithm.fillings)


def _on_wires_of(algorithm: Circuit, mutant: Circuit) -> Circuit:
    """A test's letters must fall on the same wires in both, whichever each leaves idle."""
    kept = algorithm.wires.numbers
    if mutant.wires.total != algorithm.wires.total or mutant.wires.numbers == kept:
        return mutant
    again = Circuit.from_qiskit(mutant.to_qiskit(), keep=kept)
    if extra := set(again.wires.numbers) - set(kept):
        raise InputError(
            f"It touches wire {min(extra)}, which the algorithm sets aside. "
            f"Give the algorithm as Circuit.from_qiskit(circuit, keep=[{min(extra)}])."
        )
    return replace(again, own_fillings=mutant.own_fillings)
