"""Where mutants come from: our sampler, or a user's own generator."""

import contextlib
import os
from collections.abc import Collection, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.framework.scripts import is_script, load_script, loading_ahead
from qcrmut_engine.loading import load
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import Seed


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


def named_mutants(
    mutants: Iterable[Any], algorithm: Circuit
) -> Generator[tuple[str, Any], None, None]:
    """Python files come as futures, which `as_mutant` waits for. Close this when done."""
    if not isinstance(mutants, Collection):  # it may write each file just before it gives it
        yield from _with_names(mutants)
        return
    named = list(_with_names(mutants))
    scripts = [mutant for _, mutant in named if is_script(mutant)]
    with contextlib.closing(loading_ahead(scripts, algorithm)) as loading:
        for name, mutant in named:
            yield name, next(loading) if is_script(mutant) else mutant


def _with_names(mutants: Iterable[Any]) -> Iterator[tuple[str, Any]]:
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
    if isinstance(given, Future):
        given = given.result()
    elif is_script(given):
        given = load_script(given, algorithm)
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
