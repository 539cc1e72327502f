"""Suggesting the input and measured qubits under which the original meets a specification."""

import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass

from qcrmut_engine.campaign.evaluators.qubit_search import search_qubits
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.suite.specification import Specification
from qcrmut_engine.suite.specification_qubits import QubitChoice
from qcrmut_engine.workers.local import Workers, borrowed

SEARCH_SECONDS = 5.0
_GRACE_SECONDS = 5.0  # for the one simulation that is under way when the time is up
_MOST_SHOWN = 3


@dataclass(frozen=True)
class Suggestion:
    """`choices` pass, likeliest first. If none does, `why_none` says how far the search went."""

    choices: tuple[QubitChoice, ...] = ()
    has_more: bool = False
    why_none: str = ""

    def describe(self, words_for: Callable[[QubitChoice], str]) -> str:
        if not self.choices:
            return self.why_none
        if len(self.choices) == 1:
            return f"The original passes with {words_for(self.choices[0])}."
        count = f"more than {_MOST_SHOWN}" if self.has_more else len(self.choices)
        lines = (f"  {at}. {words_for(choice)}" for at, choice in enumerate(self.choices, 1))
        heading = f"The original passes with {count} choices, so check which you mean:"
        return "\n".join((heading, *lines))


def suggest_qubits(
    specification: Specification,
    circuit: Circuit,
    settings: Settings,
    given: QubitChoice,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
    seconds: float = SEARCH_SECONDS,
) -> Suggestion | None:
    """Each choice has passed the whole baseline under `settings`. Those like `given` come first.

    None if the fault is in the file, whatever the qubits.
    """
    if not (widths := specification.own_widths()):
        return None
    input_bits, output_bits = widths[0]
    needed = input_bits if circuit.dynamic else max(input_bits, output_bits)
    if needed > circuit.num_qubits:
        return Suggestion(
            why_none=f"No choice of qubits fits: the file needs {plural(needed, 'qubit')}, "
            f"and the circuit has {circuit.num_qubits:,}."
        )
    arguments = specification, widths, circuit, settings, given, _MOST_SHOWN + 1, seconds
    with borrowed(workers) as pool:
        pool.warm(1, cancel)
        try:
            found, ran_out = pool.call(
                search_qubits, *arguments, cancel=cancel, limit=seconds + _GRACE_SECONDS
            )
        except (TimeoutError, BrokenExecutor):
            found, ran_out = [], True
    if found:
        return Suggestion(tuple(found[:_MOST_SHOWN]), len(found) > _MOST_SHOWN)
    search = f"A search of {seconds:g} seconds" if ran_out else "A search"
    return Suggestion(
        why_none=f"{search} found no choice of qubits with which the original passes."
    )
