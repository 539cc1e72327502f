"""Wide circuits against Aer's matrix product states: python -m tests.benchmarks.wide FILE...

Each runs 256 mutants with the default suite, on every core. The goals are a geometric mean of 20
times the plain loop, under 2 GiB, and 100 times the time a mutant for 10 times a GHZ's qubits.
"""

import argparse
import time
from pathlib import Path
from statistics import geometric_mean

from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveMatrixProductState

from qcrmut_engine import Workers, load
from qcrmut_engine.execution.tensors.program import program_of
from qcrmut_engine.execution.tensors.simulation import MOST_BOND
from qcrmut_engine.framework.building import prepare_and_measure
from tests.benchmarks.executors import timed
from tests.benchmarks.plain_loop import extrapolated_seconds
from tests.benchmarks.scale import watched
from tests.circuits import ghz

SHOTS = 1024
SIMULATOR = AerSimulator(method="matrix_product_state", max_parallel_threads=1)
# Not its target, which has 63 qubits.
PASSES = generate_preset_pass_manager(
    0, basis_gates=["u", "cx", "cz", "cp", "swap", "ccx", "cswap", "h", "x", "p", "rx", "ry", "rz"]
)


def gain_of_our_tensors(campaign):
    """The original's final states under 16 tests: Aer's time, over that of our own arrays."""
    circuit, tests = campaign.circuit, campaign.tests[:16]
    runs = [
        PASSES.run(prepare_and_measure(circuit, test).remove_final_measurements(inplace=False))
        for test in tests
    ]
    for run in runs:
        run.append(SaveMatrixProductState(run.num_qubits), run.qubits)
    program, started = program_of(circuit, None), time.perf_counter()
    assert SIMULATOR.run(runs, shots=1).result().success
    between = time.perf_counter()
    program.finish(program.start([test.input for test in tests], MOST_BOND), 0)
    return (between - started) / (time.perf_counter() - between)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--plain-runs", type=int, default=16)
    parser.add_argument("--plain-seconds", type=float, default=4)
    arguments = parser.parse_args()
    print(
        "| Circuit | All 256 | Memory | Plain loop | Ours | Tensors alone |\n" + "| --- " * 6 + "|"
    )
    ratios = []
    for path in arguments.files:
        with watched() as seen, Workers() as workers:
            campaign, ours = timed(load(path), workers, mutants=256)
        assert not campaign.summary().errors
        plain = extrapolated_seconds(
            campaign, SIMULATOR, PASSES, SHOTS, arguments.plain_runs, arguments.plain_seconds
        )
        ratios.append(plain / ours)
        print(
            f"| {path.stem} | {256 * ours:.1f} s | {seen.mib:,.0f} MiB | {plain * 1e3:,.0f} ms "
            f"| {ours * 1e3:.0f} ms, {ratios[-1]:,.0f}× | {gain_of_our_tensors(campaign):.1f}× |",
            flush=True,
        )
    if ratios:
        print(f"Geometric mean: {geometric_mean(ratios):,.0f}×")
    with Workers() as workers:
        narrow, wide = (timed(ghz(width), workers, mutants=128)[1] for width in (100, 1000))
    print(f"GHZ, a mutant: {narrow * 1e3:.0f} ms at 100 qubits, {wide / narrow:.0f}× that at 1,000")


if __name__ == "__main__":
    main()
