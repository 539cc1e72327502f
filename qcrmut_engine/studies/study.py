"""Studies: how well a sample's score stands for the whole space's, over samplers and seeds."""

import contextlib
import itertools
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qcrmut_engine.analysis.scores import Estimate, binomial_width
from qcrmut_engine.campaign.campaign import Campaign, setup_of, table_of
from qcrmut_engine.campaign.dispatch import Progress, dispatching
from qcrmut_engine.campaign.evaluators.tasks import task
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.seeds import Seed, generator
from qcrmut_engine.studies.comparisons import Comparison, compare, rmse
from qcrmut_engine.studies.resampling import CONFIGURATIONS, SeedDraws, draw_for_seeds
from qcrmut_engine.workers.batches import Failure
from qcrmut_engine.workers.local import Workers, borrowed

MOST_SEEDS = 10_000
_PAIRED_SEEDS = 20
_STEPS = 1000  # of progress for each circuit: half for its verdicts, and half for its samples


@dataclass(frozen=True)
class SeedScores:
    """One configuration on one circuit, with a score and an estimate for each seed.

    `rmse` is the estimates' and `score_rmse` the plain scores'. `coverage` is the percentage of
    intervals that hold the exhaustive score, and `width` their mean width, beside that of a
    binomial interval on as many mutants.
    """

    mutants: int
    scores: list[float]
    estimates: list[Estimate]
    rmse: float
    score_rmse: float
    coverage: float
    width: float
    binomial_width: float


@dataclass(frozen=True)
class CircuitStudy:
    """`curves` holds, for each seed, (mutants, estimate) at several budgets."""

    name: str
    space: int
    exhaustive_score: float
    configurations: dict[str, SeedScores]
    curves: list[list[tuple[int, float]]]


@dataclass(frozen=True)
class Study:
    """`sampler` is the one whose seeds are compared. A cancelled study is not `complete`."""

    seeds: tuple[Seed, ...]
    sampler: str
    circuits: tuple[CircuitStudy, ...]
    complete: bool

    @cached_property
    def configurations(self) -> dict[str, Comparison]:
        """Each against the exhaustive scores: the mean of the circuits' RMSE, and tests on the
        first seed. The paper's configurations give their plain score, and `spread` its estimate."""
        found = {}
        for name in CONFIGURATIONS:
            scores = [self._reported(circuit, name) for circuit in self._telling]
            truth = [circuit.exhaustive_score for circuit in self._telling]
            errors = list(map(rmse, scores, truth))
            found[name] = replace(
                compare([s[0] for s in scores], truth),
                rmse=float(np.mean(errors)) if errors else None,
            )
        return found

    @cached_property
    def seed_pairs(self) -> dict[tuple[Seed, Seed], Comparison]:
        """The first 20 seeds against each other."""
        scores = [self._reported(circuit, self.sampler) for circuit in self._telling]
        numbered = list(enumerate(self.seeds[:_PAIRED_SEEDS]))
        return {
            (first, second): compare([s[one] for s in scores], [s[other] for s in scores])
            for (one, first), (other, second) in itertools.combinations(numbered, 2)
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that `qcrmut study --json` prints."""
        return asdict(self) | {
            "configurations": {name: asdict(found) for name, found in self.configurations.items()},
            "seed_pairs": [
                {"seeds": pair, **asdict(found)} for pair, found in self.seed_pairs.items()
            ],
        }

    @property
    def _telling(self) -> list[CircuitStudy]:
        """Every sample of a space that scores 100 does too, which would flatter any sampler."""
        return [circuit for circuit in self.circuits if circuit.exhaustive_score < 100]

    @staticmethod
    def _reported(circuit: CircuitStudy, name: str) -> list[float]:
        samples = circuit.configurations[name]
        return (
            [estimate.value for estimate in samples.estimates]
            if name == "spread"
            else samples.scores
        )


def study(
    subjects: Iterable[tuple[Circuit, Settings]],
    seeds: int = 20,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run each circuit exhaustively, once, and score every sample from those verdicts.

    A cancel keeps the circuits that are done.
    """
    listed, done = list(subjects), list[CircuitStudy]()
    if not listed or not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"A study needs a circuit, and from 1 to {MOST_SEEDS:,} seeds.")
    if any(
        settings.positions or settings.precision or settings.exhaustive for _, settings in listed
    ):
        raise InputError(
            "A study compares samples of a fixed size from the whole circuit. Choose an automatic "
            "budget or a number, and leave out the positions."
        )
    chosen = study_seeds(seeds, listed[0][1].seed)

    def report(share: float) -> None:
        if progress:
            progress(round((len(done) + share) * _STEPS), len(listed) * _STEPS)

    with borrowed(workers) as pool, contextlib.suppress(Cancelled):
        for circuit, settings in listed:
            done.append(
                _study_circuit(
                    circuit, replace(settings, reduction=True), chosen, pool, cancel, report
                )
            )
    return Study(chosen, listed[0][1].sampler, tuple(done), len(done) == len(listed))


def study_seeds(count: int, base: Seed) -> tuple[Seed, ...]:
    """Whole numbers from 1, in turn with decimals that follow from the base seed."""
    decimals = (generator(base, "study").choice(999_999, MOST_SEEDS // 2, replace=False) + 1) / 1e6
    return tuple(float(decimals[n // 2]) if n % 2 else n // 2 + 1 for n in range(count))


def _study_circuit(
    circuit: Circuit,
    settings: Settings,
    seeds: Sequence[Seed],
    workers: Workers,
    cancel: threading.Event | None,
    report: Callable[[float], None],
) -> CircuitStudy:
    whole, judged = Campaign(circuit, replace(settings, exhaustive=True, mutants=None)), 0
    with contextlib.closing(whole.stream(workers, cancel)) as stream:
        for rows in stream:
            report((judged := judged + len(rows)) / len(whole) / 2)
    tally = table_of(whole).tally()
    if tally.pending:
        raise Cancelled("The study was cancelled.")
    if tally.score is None or tally.errors:
        raise InputError(
            f"{circuit.name} has no mutants, or some that cannot be run. Run a campaign on "
            "it to see why."
        )
    draws: dict[int, SeedDraws] = {}
    listed, status = np.array(seeds, object), table_of(whole).verdicts["status"].copy()
    with dispatching(replace(setup_of(whole), settings=settings), workers, cancel) as dispatcher:
        policy = replace(
            dispatcher.policy(len(whole)), smallest=1, largest=64, limit=lambda _: 3600
        )
        with dispatcher.batches(
            np.arange(len(seeds)), lambda rows: task(draw_for_seeds, listed[rows], status), policy
        ) as batches:
            for rows, result in batches:
                if isinstance(result, Failure):
                    raise RuntimeError(result.message)
                draws.update(zip(rows.tolist(), result, strict=True))
                report((1 + len(draws) / len(seeds)) / 2)
    ordered = [draws[number] for number in range(len(seeds))]
    return CircuitStudy(
        circuit.name,
        len(whole),
        tally.score,
        {name: _samples(ordered, name, tally.score) for name in CONFIGURATIONS},
        [
            [(draw.mutants, draw.estimate.value) for draw in seed.curve if draw.estimate]
            for seed in ordered
        ],
    )


def _samples(seeds: Sequence[SeedDraws], name: str, truth: float) -> SeedScores:
    draws = [seed.by_configuration[name] for seed in seeds]
    scores = [draw.score for draw in draws if draw.score is not None]
    estimates = [draw.estimate for draw in draws if draw.estimate]
    return SeedScores(
        draws[0].mutants,
        scores,
        estimates,
        rmse([estimate.value for estimate in estimates], truth),
        rmse(scores, truth),
        100 * float(np.mean([e.low - 1e-9 <= truth <= e.high + 1e-9 for e in estimates])),
        float(np.mean([estimate.high - estimate.low for estimate in estimates])),
        float(np.mean([binomial_width(score, draws[0].mutants) for score in scores])),
    )
