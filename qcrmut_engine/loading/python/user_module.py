"""Reading the circuit, or the fillings, of a user's module or notebook.

This runs the user's code, so it belongs in a child process.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.notation import format_numbers, plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python import choosing, notebook, syntax
from qcrmut_engine.loading.python.choosing import Choice
from qcrmut_engine.loading.python.host import ScriptHost
from qcrmut_engine.loading.python.inventory import Inventory
from qcrmut_engine.loading.python.noise_models import noise_for
from qcrmut_engine.loading.python.offers import Offer, Rank
from qcrmut_engine.loading.python.progress import Attempt, NeedsPatience
from qcrmut_engine.loading.python.script import Script
from qcrmut_engine.loading.reading import (
    Reading,
    Request,
    circuits_in,
    listing,
    naming,
    refusal,
    which_circuit,
)

_PROBLEMS_SHOWN = 3
_OTHERS_SHOWN = 6
_RANDOM_NOTICE = (
    "The code draws random numbers. They were seeded, so that each load gives the same circuit."
)


def read(path: Path, text: str, request: Request, attempt: Attempt) -> Reading:
    return _Module(path, text, request, attempt).reading(request)


def read_fillings(
    path: Path, text: str, request: Request, attempt: Attempt
) -> dict[str, QuantumCircuit]:
    return _Module(path, text, request, attempt).fillings()


class _Module:
    """A file is imported first, and run as a program only if that may tell more."""

    def __init__(self, path: Path, text: str, request: Request, attempt: Attempt) -> None:
        is_notebook = path.suffix.lower() == ".ipynb"
        script = notebook.read(path, text) if is_notebook else Script.of_module(path, text)
        self._path, self._script = path, script
        self._host = ScriptHost(script, request.params, attempt)
        self._imported = Inventory(self._host, as_main=is_notebook)

    def reading(self, request: Request) -> Reading:
        found, choice = self._find(request)
        others = self._others(found, choice.offer, request)
        # An answer to a question about values must come back to this circuit.
        asking = replace(request, circuit=choice.offer.name) if others else request
        offer = self._whole(found, choice.offer, asking)
        reading = found.reading(offer)
        is_random = (self._host.seeding.first_draw or float("inf")) <= offer.origins[0].step
        with naming(self._path):
            noise_model, noise_notices = self._noise(found, offer)
        notices = (
            *self._about_choice(choice, others),
            *self._about_running(found),
            *([_RANDOM_NOTICE] if is_random else []),
            *noise_notices,
        )
        return replace(
            reading,
            name=request.circuit or self._path.stem,
            arguments=(*reading.arguments, *sorted(self._host.prompts.used)),
            fillings=found.fillings,
            notices=notices,
            noise_model=noise_model,
            plain=reading.plain and not is_random and self._plain_python_runs_it(found),
            files=self._host.files.digests(),
            others=tuple(other.name for other in others),
        )

    def fillings(self) -> dict[str, QuantumCircuit]:
        found = self._imported
        self._raise_problem(found)  # there is nowhere to say that some fillings may be missing
        if fillings := circuits_in(found.fillings):
            return fillings
        if not any(offer.is_ready for offer in found.offers):
            found = self._most_telling(Request())
        self._require_offers(found)
        built = [each for each in choosing.contenders(found.offers) if each.circuit is not None]
        named = [each for each in built if each.has_a_name] or built
        if not named:
            message = "Its functions need arguments. Assign their circuits to `fillings`."
            raise refusal(self._path, message)
        return {offer.name: found.reading(offer).circuit for offer in named}

    @cached_property
    def _program(self) -> Inventory | None:
        can_differ = syntax.main_guard(self._script.tree) and not self._script.notebook
        if not can_differ or self._imported.run.ended_early:
            return None
        return Inventory(self._host, as_main=True)

    def _find(self, request: Request) -> tuple[Inventory, Choice]:
        if request.circuit is not None:
            return self._find_named(request.circuit)
        found = self._most_telling(request)
        self._require_offers(found)
        takers = found.taking(request.params)
        choice = choosing.best_of(takers) if takers else choosing.clear_choice(found.offers)
        # An unfinished whole is an error, but its finished parts are still worth asking about.
        has_others = _can_build(found) or any(offer.is_ready for offer in found.offers)
        is_stuck = choice and choice.offer.unfinished and has_others
        if choice is None or is_stuck or request.ask:
            raise which_circuit(self._path, self._details(takers or found.offers), None)
        if found is not self._imported:
            # The same circuit under a name that an import has can be exported to pytest.
            for twin in self._imported.offers:
                if choice.offer.is_ready and twin.is_like(choice.offer.circuit):
                    return self._imported, Choice(twin, choice.reason)
        return found, choice

    def _find_named(self, name: str) -> tuple[Inventory, Choice]:
        found, offer = self._imported, self._imported.named(name)
        if (offer is None or offer.is_empty) and self._program:
            in_program = self._program.named(name)
            if offer is None or (in_program and in_program.is_ready):
                found, offer = self._program, in_program
            else:
                self._raise_problem(self._program)  # or it would be given without its gates
        if offer is None:
            self._be_patient_if_slow(found)
            found = found if found.offers else self._imported
            self._require_offers(found)
            raise which_circuit(self._path, self._details(found.offers), name)
        return found, Choice(offer)

    def _most_telling(self, request: Request) -> Inventory:
        imported = self._imported
        if not self._program_may_tell_more(request) or self._program is None:
            return imported
        if not imported.offers or any(offer.is_ready for offer in self._program.offers):
            return self._program
        if all(offer.is_empty for offer in imported.offers):
            self._raise_problem(self._program)  # or the circuit would be given without its gates
        return imported

    def _program_may_tell_more(self, request: Request) -> bool:
        imported, guard = self._imported, syntax.main_guard(self._script.tree)
        if guard is None or imported.taking(request.params):
            return False
        if any(offer.is_variable and offer.is_ready for offer in imported.offers):
            return False
        choice = choosing.clear_choice(imported.offers)
        if choice is None or not choice.offer.is_ready:
            return True
        offered = {offer.name for offer in imported.offers if offer.rank is Rank.MAIN}
        functions = syntax.functions(self._script.tree)
        rest = [guard, *(node for name, node in functions.items() if name not in offered)]
        return any(syntax.mentions(node, "QuantumCircuit") for node in rest)

    def _require_offers(self, found: Inventory) -> None:
        offers = found.offers
        if any(offer.is_ready for offer in offers):
            return
        if not _can_build(found):
            self._raise_problem(found)
        if not offers:
            self._be_patient_if_slow(found)
            raise next(iter(found.broken.values()), found.run.exit) or refusal(
                self._path,
                "It builds no circuit. "
                "Assign a QuantumCircuit to a variable, or return one from a function.",
            )

    def _raise_problem(self, found: Inventory) -> None:
        if problems := found.run.problems:
            self._be_patient_if_slow(found)
            unfinished = (offer.unfinished for offer in found.variables.values())
            raise next(filter(None, unfinished), problems[0].error)

    def _be_patient_if_slow(self, found: Inventory, error: InputError | None = None) -> None:
        for problem in found.run.problems:
            if problem.is_slowness and error in (None, problem.error):
                raise NeedsPatience

    def _whole(self, found: Inventory, offer: Offer, request: Request) -> Offer:
        try:
            offer = found.built(offer, request)
            if offer.unfinished:
                raise offer.unfinished
        except InputError as error:
            self._be_patient_if_slow(found, error)
            raise
        if offer.is_empty and offer.is_variable:
            self._raise_problem(found)
        return offer

    def _others(self, found: Inventory, taken: Offer, request: Request) -> list[Offer]:
        if request.circuit is not None:
            return []
        # A function's calls are on offer themselves, unless some were left out.
        called = () if any(each.omission for each in found.run.problems) else found.run.calls.last
        return [
            offer
            for offer in choosing.worth_naming(found.offers, taken)
            if offer.name != taken.name
            and not (offer.circuit is None and offer.builder and offer.builder.node.name in called)
        ]

    def _details(self, offers: Sequence[Offer]) -> dict[str, str]:
        """The likeliest come first."""
        first = choosing.contenders(offers)
        ordered = [*first, *(offer for offer in offers if offer not in first)]
        return {
            offer.name: "{}, {} {}".format(offer.state(), *self._script.part(offer.line))
            for offer in ordered
        }

    def _noise(self, found: Inventory, offer: Offer) -> tuple[str | None, list[str]]:
        lineage, tree = self._host.lineage, self._script.tree
        may_give_one = not lineage.given_models and syntax.passes_keyword(tree, "noise_model")
        has_run = "_program" in vars(self)
        if found is self._imported and (may_give_one or has_run) and self._program:
            found = self._program
            offer = next((each for each in found.offers if each.is_like(offer.circuit)), offer)
        return noise_for(offer, found.run, lineage)

    def _about_choice(self, choice: Choice, others: Sequence[Offer]) -> Iterator[str]:
        if others:
            reason = f", as {choice.reason}" if choice.reason else ""
            yield (
                f"`{choice.offer.name}` is taken{reason}. "
                f"The file also has {listing(self._details(others), _OTHERS_SHOWN)}. "
                "For another, use --circuit NAME, or Choose circuit in the window."
            )

    def _about_running(self, found: Inventory) -> Iterator[str]:
        yield from self._host.legacy.notices()
        problems = found.run.problems
        yield from (problem.notice for problem in problems[:_PROBLEMS_SHOWN])
        if rest := len(problems[_PROBLEMS_SHOWN:]):
            yield f"The code has {plural(rest, 'more error')}."
        for name, error in found.broken.items():
            if not any(error is problem.error for problem in problems):
                call = name if name.endswith(")") else f"{name}()"
                yield f"{call} failed and was left out. {error}"
        if pauses := sorted(map(self._script.part, self._host.patience.pauses)):
            numbers = format_numbers(dict.fromkeys(number for _, number in pauses))
            yield f"Its pauses were skipped ({pauses[0][0]} {numbers})."
        if found.run.as_main and not self._script.notebook:
            yield "To find its circuit, the module was run as a program."

    def _plain_python_runs_it(self, found: Inventory) -> bool:
        run = found.run
        if run.as_main or run.exit or run.problems or self._host.legacy.used:
            return False
        try:  # Python itself reads fewer encodings, and does not look for the file's package
            ast.parse(self._path.read_bytes())
        except (SyntaxError, ValueError, OSError):
            return False
        return self._host.package.partition(".")[0] not in sys.modules


def _can_build(found: Inventory) -> bool:
    """A missing package or a broken cell need not matter to a function that is still to call."""
    is_defined = found.run.script.notebook or not found.run.ended_early
    return is_defined and any(offer.circuit is None for offer in found.offers)
