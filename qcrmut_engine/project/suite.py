"""The tests that can be trusted, and how to ask for a run of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qcrmut_engine.project.results import ProjectTest
from qcrmut_engine.project.runs import Request

_PATIENCE_SECONDS = 5.0
_SLOWDOWN = 10


@dataclass(frozen=True)
class Suite:
    """`tests` pass on the original, in their own order. `ignored` are the names of the others.

    `seconds` is what all of them took together. The agent's `main.py` lists the kinds of `fork`.
    """

    tests: tuple[ProjectTest, ...]
    ignored: tuple[str, ...]
    collection_seconds: float
    seconds: float
    fork: str
    libraries: tuple[str, ...]
    writes: bool
    versions: dict[str, str]

    def request(self, tests: Sequence[ProjectTest], texts: Mapping[str, str]) -> Request:
        files = tuple(dict.fromkeys(test.file for test in tests))
        # pytest would take a bracket in a path for the start of a test's parameters.
        files = () if any("[" in file for file in files) else files
        names = tuple(test.name for test in tests)
        known = all(test.passes_alone for test in tests)  # or another may have paid for a fixture
        limit = self._limit(sum(test.seconds for test in tests) if known else self.seconds)
        return Request(limit, texts, names, files, ignored=self.ignored, tidy=self.writes)

    def whole_request(self, texts: Mapping[str, str]) -> Request:
        """Everything that the user asked for, in its own order, as plain pytest runs it."""
        return Request(self._limit(self.seconds), texts, ignored=self.ignored, tidy=self.writes)

    def _limit(self, seconds: float) -> float:
        """The seconds after which a run is taken to hang."""
        return _PATIENCE_SECONDS + _SLOWDOWN * (self.collection_seconds + seconds)
