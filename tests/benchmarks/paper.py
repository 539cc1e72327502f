"""Our counts and scores beside the paper's: python -m tests.benchmarks.paper FOLDER

FOLDER holds circuits/NAME.qasm and reference.csv, whose columns `circuit`, `measure`,
`paper_space` and `paper_score` are used. A false kill is the kill of a mutant that gives exactly
the original's distribution under every test.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcrmut_engine import Campaign, Selection, Workers
from tests.circuits import paper_subject

JUDGES = ("exact", "chi2", "chi2-raw")


def compared(folder, row, workers):
    circuit, settings = paper_subject(folder, row)
    campaigns = [Campaign(circuit, replace(settings, exhaustive=True, judge=j)) for j in JUDGES]
    cells = [
        row["circuit"],
        f"{len(campaigns[0]):,}",
        f"{int(row['paper_space']):,}",
        f"{float(row['paper_score']):.2f}",
    ]
    if any(item.kind == "placeholder" for item in circuit.body) and not circuit.fillings:
        return cells + ["–"] * 6
    for campaign in campaigns:
        for _ in campaign.stream(workers):
            pass
    unchanged = campaigns[0].select(Selection(status="survived"))
    false_kills = (np.isin(unchanged, c.select(Selection(status="killed"))) for c in campaigns)
    cells += [f"{campaign.summary().score:.2f}" for campaign in campaigns]
    return cells + [f"{100 * kills.mean():.1f}" if len(kills) else "–" for kills in false_kills]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    header = ["Circuit", "Space", "Paper's", "Paper's score", *(f"`{judge}`" for judge in JUDGES)]
    header += [f"False, `{judge}`" for judge in JUDGES]
    print("|", " | ".join(header), "|\n|" + " --- |" * len(header))
    with (folder / "reference.csv").open(newline="") as file, Workers() as workers:
        for row in csv.DictReader(file):
            print("|", " | ".join(compared(folder, row, workers)), "|", flush=True)


if __name__ == "__main__":
    main()
