"""Time the plain loop, `aer` and `fast` side by side: python -m tests.benchmarks.executors [FOLDER]

Times are per mutant. Goals, as multiples of the plain loop's speed: 50 for a default campaign on
Aer with one job, and 5,000 for an exhaustive one on `fast` with every core.
"""

import argparse
from pathlib import Path
from statistics import median

from qcrmut_engine import Campaign, Settings, Workers, load
from tests.benchmarks import plain_loop
from tests.circuits import example_path


def timed(circuit, workers, times=1, **settings):
    """The last campaign, and the median seconds a mutant. New seeds keep caches from helping."""
    seconds = []
    for seed in range(1, times + 1):
        campaign = Campaign(circuit, Settings(seed=seed, **settings))
        for _ in campaign.stream(workers):
            pass
        seconds.append(campaign.summary().seconds / len(campaign))
    return campaign, median(seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="default: the bundled examples")
    parser.add_argument("--only", help="names, such as ghz,qft")
    parser.add_argument("--plain-mutants", type=int, default=128)
    arguments = parser.parse_args()
    if arguments.folder:
        paths = sorted(
            path for path in arguments.folder.iterdir() if path.suffix in (".qasm", ".py", ".qpy")
        )
    else:
        paths = [example_path(name) for name in ("ghz", "qft", "wstate")]
    print(
        "| Circuit | Space | Plain loop | `aer`, one job | `fast`, exhaustive |\n| --- | "
        "--- | --- | --- | --- |"
    )
    with Workers() as workers:
        for path in paths:
            if arguments.only and path.stem not in arguments.only.split(","):
                continue
            circuit = load(path)
            sample, aer = timed(circuit, workers, 3, executor="aer", jobs=1)
            whole, fast = timed(circuit, workers, 5, executor="fast", exhaustive=True)
            plain = plain_loop.seconds_per_mutant(sample, arguments.plain_mutants)
            print(
                f"| {path.stem} | {len(whole):,} | {plain * 1e3:.0f} ms "
                f"| {aer * 1e3:.2f} ms, {plain / aer:,.0f}× | {fast * 1e6:.1f} µs, "
                f"{plain / fast:,.0f}× |"
            )


if __name__ == "__main__":
    main()
