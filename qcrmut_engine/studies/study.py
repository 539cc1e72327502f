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
from qcrmut_engine.campaign.dispatch import Dispatcher, Progress, dispatching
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
_MOST_BATCH_SEEDS = 64
_BATCH_SECONDS = 3600  # after which it is taken for a hang
_ROUNDING = 1e-9  # by which an interval may miss the score and still hold it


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
            scores = [self._reported(circuit, name) for circuit in self._under_100]
            truth = [circuit.exhaustive_score for circuit in self._under_100]
            errors = list(map(rmse, scores, truth))
            first_seed = compare([s[0] for s in scores], truth)
            found[name] = replace(first_seed, rmse=float(np.mean(errors)) if errors else None)
        return found

    @cached_property
    def seed_pairs(self) -> dict[tuple[Seed, Seed], Comparison]:
        """The first 20 seeds against each other."""
        scores = [self._reported(circuit, self.sampler) for circuit in self._under_100]
        numbered = list(enumerate(self.seeds[:_PAIRED_SEEDS]))
        return {
            (first, second): compare([s[one] for s in scores], [s[other] for s in scores])
            for (one, first), (other, second) in itertools.combinations(numbered, 2)
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that `qcrmut study --json` prints."""
        configurations = {name: asdict(found) for name, found in self.configurations.items()}
        pairs = [{"seeds": pair, **asdict(found)} for pair, found in self.seed_pairs.items()]
        return asdict(self) | {"configurations": configurations, "seed_pairs": pairs}

    @property
    def _under_100(self) -> list[CircuitStudy]:
        """Every sample of a space that scores 100 does too, which would flatter any sampler."""
        return [circuit for circuit in self.circuits if circuit.exhaustive_score < 100]

    @staticmethod
    def _reported(circuit: CircuitStudy, name: str) -> list[float]:
        samples = circuit.configurations[name]
        if name == "spread":
            return [estimate.value for estimate in samples.estimates]
        return samples.scores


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
    listed = list(subjects)
    if not listed or not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"A study needs a circuit, and from 1 to {MOST_SEEDS:,} seeds.")
    if any(own.positions or own.precision or own.exhaustive for _, own in listed):
        raise InputError(
            "A study compares samples of a fixed size from the whole circuit. "
            "Choose an automatic budget or a number, and leave out the positions."
        )
    _, first_settings = listed[0]
    chosen = study_seeds(seeds, first_settings.seed)
    done: list[CircuitStudy] = []

    def report(share: float) -> None:
        if progress:
            progress(round((len(done) + share) * _STEPS), len(listed) * _STEPS)

    with borrowed(workers) as pool, contextlib.suppress(Cancelled):
        for circuit, settings in listed:
            reduced = replace(settings, reduction=True)
            done.append(_study_circuit(circuit, reduced, chosen, pool, cancel, report))
    return Study(chosen, first_settings.sampler, tuple(done), len(done) == len(listed))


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
    whole = Campaign(circuit, replace(settings, exhaustive=True, mutants=None, time=None))
    judged = 0
    with contextlib.closing(whole.stream(workers, cancel)) as stream:
        for rows in stream:
            judged += len(rows)
            report(judged / len(whole) / 2)
    tally = table_of(whole).tally()
    if tally.pending:
        raise Cancelled("The study was cancelled.")
    if tally.score is None or tally.errors:
        raise InputError(
            f"{circuit.name} has no mutants, or some that cannot be run. "
            "Run a campaign on it to see why."
        )
    with dispatching(replace(setup_of(whole), settings=settings), workers, cancel) as dispatcher:
        draws = _draw_samples(dispatcher, whole, seeds, report)
    configurations = {name: _seed_scores(draws, name, tally.score) for name in CONFIGURATIONS}
    curves = [[(d.mutants, d.estimate.value) for d in seed.curve if d.estimate] for seed in draws]
    return CircuitStudy(circuit.name, len(whole), tally.score, configurations, curves)


def _draw_samples(
    dispatcher: Dispatcher, whole: Campaign, seeds: Sequence[Seed], report: Callable[[float], None]
) -> list[SeedDraws]:
    """For each seed in turn, scored from the verdicts of the exhaustive campaign."""
    seed_array = np.array(seeds, object)
    status = table_of(whole).verdicts["status"].copy()
    usual = dispatcher.policy(len(whole))
    policy = replace(usual, smallest=1, largest=_MOST_BATCH_SEEDS, limit=lambda _: _BATCH_SECONDS)
    draws: dict[int, SeedDraws] = {}
    with dispatcher.batches(
        np.arange(len(seeds)), lambda rows: task(draw_for_seeds, seed_array[rows], status), policy
    ) as batches:
        for rows, result in batches:
            if isinstance(result, Failure):
                raise RuntimeError(result.message)
            draws.update(zip(rows.tolist(), result, strict=True))
            report((1 + len(draws) / len(seeds)) / 2)
    return [draws[number] for number in range(len(seeds))]


def _seed_scores(seeds: Sequence[SeedDraws], name: str, truth: float) -> SeedScores:
    draws = [seed.by_configuration[name] for seed in seeds]
    scores = [draw.score for draw in draws if draw.score is not None]
    estimates = [draw.estimate for draw in draws if draw.estimate]
    held = [e.low - _ROUNDING <= truth <= e.high + _ROUNDING for e in estimates]
    return SeedScores(
        draws[0].mutants,
        scores,
        estimates,
        rmse=rmse([estimate.value for estimate in estimates], truth),
        score_rmse=rmse(scores, truth),
        coverage=100 * float(np.mean(held)),
        width=float(np.mean([estimate.high - estimate.low for estimate in estimates])),
        binomial_width=float(np.mean([binomial_width(s, draws[0].mutants) for s in scores])),
    )
