"""Dynamic and noisy circuits against the plain loop: python -m tests.benchmarks.dynamic [FILE...]

Times are per mutant, for a default campaign on every core. The goal is 100 times the plain loop.
A noisy `example:qft` comes last.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from qcrmut_engine import Workers, load
from qcrmut_engine.campaign.campaign import setup_of
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS
from qcrmut_engine.framework.building import prepare_and_measure
from tests.benchmarks.executors import timed
from tests.circuits import example


def plain_seconds(campaign, count, patience):
    """For a mutant: Aer's time for one test, times the tests that the plain loop would run.

    A survivor meets every test, which can take minutes. So `count` mutants at random are
    timed on their first test for up to `patience` seconds, and the verdicts give the rest.
    """
    noise = setup_of(campaign).forecast.workload.noise
    model = noise and read_noise_model(noise.model)
    simulator = AerSimulator(max_parallel_threads=1, fusion_enable=False, noise_model=model)
    passes = generate_preset_pass_manager(0, simulator)
    shots = [min(baseline.shots, MOST_REAL_SHOTS) for baseline in campaign.baselines]
    rows = np.random.default_rng(1).permutation(len(campaign))[:count]
    started, done = time.perf_counter(), 0
    for mutant in campaign.mutants(rows):
        run = prepare_and_measure(mutant.mutation.apply(campaign.circuit), campaign.tests[0])
        assert simulator.run(passes.run(run), shots=shots[0]).result().get_counts()
        done += 1
        if time.perf_counter() - started > patience:
            break
    a_run = (time.perf_counter() - started) / done
    runs = [len(shots) if m.status == "survived" else m.test + 1 for m in campaign.mutants()]
    return a_run * np.mean(runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--plain-runs", type=int, default=24)
    parser.add_argument("--plain-seconds", type=float, default=10)
    arguments = parser.parse_args()
    subjects = [(path.stem, load(path), {}) for path in arguments.files]
    subjects.append(("qft, 1% gate error", example("qft"), {"gate_error": 0.01}))
    print("| Circuit | Mutants | Plain loop | Ours | Explaining all |\n" + "| --- " * 5 + "|")
    with Workers() as workers:
        for name, circuit, settings in subjects:
            campaign, ours = timed(circuit, workers, **settings)
            started = time.perf_counter()
            campaign.explain(workers=workers)
            explaining = time.perf_counter() - started
            plain = plain_seconds(campaign, arguments.plain_runs, arguments.plain_seconds)
            print(
                f"| {name} | {len(campaign):,} | {plain * 1e3:,.0f} ms "
                f"| `{campaign.plan.executor}`: {ours * 1e3:.2f} ms, {plain / ours:,.0f}× "
                f"| {explaining:.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
