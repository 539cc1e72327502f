"""Time the executors against the plain loop: python -m tests.benchmarks.executors [FOLDER]"""

import argparse
from pathlib import Path

from qcrmut_engine import Campaign, Settings, Workers, load
from tests.benchmarks import plain_loop
from tests.circuits import example_path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="default: the bundled examples")
    parser.add_argument("--only", default="ghz,qft,wstate")
    parser.add_argument("--plain-mutants", type=int, default=128)
    arguments = parser.parse_args()
    print("Goal: a default campaign on one core at 50 times the plain loop, per mutant.")
    with Workers() as workers:
        for name in arguments.only.split(","):
            circuit = load(
                arguments.folder / f"{name}.qasm" if arguments.folder else example_path(name)
            )
            campaign = Campaign(circuit, Settings(executor="aer", jobs=1)).run(workers)
            aer = campaign.summary().seconds / len(campaign)
            plain = plain_loop.seconds_per_mutant(campaign, arguments.plain_mutants)
            print(f"{name}: plain {plain * 1e3:.0f} ms, aer {aer * 1e3:.2f} ms, {plain / aer:.0f}×")


if __name__ == "__main__":
    main()
