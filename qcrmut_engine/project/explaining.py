"""Why a patch survived, from the circuits that its tests built with and without it."""

import base64
import io
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from qiskit import qpy

from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.project.comparing import Difference, NotCompared, changed_parts, difference
from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.results import PROJECT_REASONS, ProjectExplanation, ProjectTest
from qcrmut_engine.project.suite import Suite
from qcrmut_engine.suite.wording import describe_test

_MOST_EXPLAINED = 3  # circuits that differ, of which the plainest difference is told
_TRACING_SLOWDOWN = 3
_SENTENCES = {
    "unchecked-output": "It changes the output from all zeros, and no assertion noticed.",
    "missing-input": "The circuit gives the same from all zeros, but not from every input.",
    "unmeasured-qubit": "It changes only qubits that the circuit does not measure.",
    "phase-blind": "It is a phase fault: it changes only phases, which no assertion noticed.",
    "basis-blind": "It changes the state, yet not what a basis input gives in Z.",
    "unknown": "It builds another circuit, but no input and basis that were tried show it.",
}
_NO_EFFECT = (
    "With the arguments that its tests give, it builds the very same gates as before. "
    "Test a call in which this line matters."
)
_EQUIVALENT = (
    "Every circuit that its tests built is the same operation as before, so no assertion could "
    "notice. Only a call with other arguments might."
)

Built = dict[tuple[str, str], str | None]
"""QPY, by the test and the variable. The test is empty for what is built at import."""


class PatchExplainer:
    """It may be used from several threads."""

    def __init__(
        self, interpreter: Interpreter, suite: Suite, sources: Sequence[SourceFile]
    ) -> None:
        self._interpreter, self._suite = interpreter, suite
        self._sources = {source.path: source for source in sources}
        self._of_original = lru_cache(maxsize=16)(self._built)

    def explanation(self, patch: Patch, tests: Sequence[ProjectTest]) -> ProjectExplanation:
        where = (patch.file, patch.function, tuple(tests))
        originals = self._of_original(*where, None)
        mutants = self._built(*where, patch.apply(self._sources[patch.file]))
        try:
            found = self._differences(originals, mutants)
        except NotCompared as cause:
            return ProjectExplanation("unknown", f"The reason is not known: {cause}.")
        if not found:
            return self._alike(originals, mutants)
        shown, test, circuits = min(found, key=lambda each: PROJECT_REASONS.index(each[0].reason))
        sentence = _SENTENCES[shown.reason]
        if shown.test:
            revealing = describe_test(shown.test.name)
            sentence += f" It shows with {revealing}, in {_share(shown.distance)} of the shots."
        return ProjectExplanation(
            shown.reason, sentence, shown.test, test or tests[0].name, _stored(circuits)
        )

    def _built(
        self, file: str, function: str, tests: tuple[ProjectTest, ...], text: str | None
    ) -> Built:
        request = self._suite.request(tests, {} if text is None else {file: text})
        run = self._interpreter.run(
            replace(request, capture=(file, function), limit=request.limit * _TRACING_SLOWDOWN)
        )
        by_test = [("", (run.first("collected") or {}).get("circuits", {}))]
        by_test += [(test.name, test.circuits) for test in run.tests]
        return {(test, name): data for test, circuits in by_test for name, data in circuits.items()}

    def _differences(
        self, originals: Built, mutants: Built
    ) -> list[tuple[Difference, str, tuple[Circuit, Circuit]]]:
        pairs = {
            (data, mutants[key]): key for key, data in reversed(originals.items()) if key in mutants
        }
        found, cause = [], None
        for (before, after), (test, _) in reversed(pairs.items()):
            try:
                circuits = _loaded(before), _loaded(after)
                shown = None if _same(*circuits) else difference(*circuits)
            except (NotCompared, InputError) as error:
                cause = cause or NotCompared(str(error).rstrip("."))
                continue
            if shown:
                found.append((shown, test, circuits))
            if len(found) == _MOST_EXPLAINED:
                break
        if cause and not found:
            raise cause
        return found

    def _alike(self, originals: Built, mutants: Built) -> ProjectExplanation:
        """For a mutant none of whose circuits differs from its counterpart."""
        if not originals or originals.keys() != mutants.keys():
            cause = "the circuits that its function builds could not be paired with the original's"
            return ProjectExplanation("unknown", f"The reason is not known: {cause}.")
        pairs = [(_loaded(data), _loaded(mutants[key])) for key, data in originals.items()]
        test, circuits = next(iter(originals))[0] or None, _stored(pairs[0])
        if all(_same(*pair) for pair in pairs):
            return ProjectExplanation("missing-input", _NO_EFFECT, None, test, circuits)
        if any(".control(" in source.text for source in self._sources.values()):
            cause = "its circuits differ by at most a global phase, which a control may bring out"
            return ProjectExplanation("unknown", f"The reason is not known: {cause}.")
        return ProjectExplanation("equivalent", _EQUIVALENT, None, test, circuits)


@lru_cache(maxsize=256)
def _loaded(data: str | None) -> Circuit:
    """`data` comes from the project's running code, never from a file, so it may be old QPY."""
    if data is None:
        raise NotCompared("its tests build too many circuits, or one that QPY cannot hold")
    try:
        (circuit,) = qpy.load(io.BytesIO(base64.b64decode(data)))
    except Exception as error:  # such as one from a newer Qiskit
        raise NotCompared(f"this Qiskit cannot read its circuit ({error})") from error
    # The original and a mutant may leave different wires idle.
    return Circuit.from_qiskit(circuit, keep=range(circuit.num_qubits))


def _same(original: Circuit, mutant: Circuit) -> bool:
    return original.measurements == mutant.measurements and not any(
        changed_parts(original.body, mutant.body)
    )


def _stored(circuits: tuple[Circuit, Circuit]) -> tuple[str, str]:
    original, mutant = (serialization.dumps(circuit).decode() for circuit in circuits)
    return original, mutant


def _share(distance: float) -> str:
    return f"{100 * distance:.0f}%" if distance >= 0.01 else f"{100 * distance:.1g}%"
