"""Workers that die or hang, clusters, and campaigns that cannot fit."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qcrmut_engine import (
    Campaign,
    InputError,
    Settings,
    Test,
    Workers,
    open_campaign,
    plan,
    save_campaign,
)
from qcrmut_engine.campaign import dispatch
from qcrmut_engine.workers.batches import BatchPolicy, Failure, run_batches
from tests.circuits import circuit_of, circuits, ghz, random_test


def verdicts(campaign):
    return [(m.id, m.status, m.test, m.p_value, m.explanation) for m in campaign.mutants()]


def worker_processes(parent):
    return [p for p in parent.children(recursive=True) if "LokyProcess" in " ".join(p.cmdline())]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers on loopback, in an empty folder and with no display."""
    distributed = pytest.importorskip("distributed")
    port, folder = free_port(), tmp_path_factory.mktemp("cluster")
    address = f"tcp://127.0.0.1:{port}"
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *common]
        return psutil.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--nthreads", "1") for _ in range(2)]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            kill_tree(process)


def kill_tree(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            member.kill()
    process.wait()


@settings(max_examples=8)
@given(
    circuits(max_qubits=4, max_gates=8),
    st.integers(0, 99),
    st.sampled_from(["chi2", "chi2", "chi2-raw", "exact"]),
)
def test_fast_aer_and_dask_agree_on_every_verdict(workers, cluster, circuit, seed, judge):
    random, width = np.random.default_rng(seed), circuit.num_qubits
    suite = [
        *Settings(inputs="random:4").tests(circuit),
        random_test(random, width),
        Test("+" * width, shots=60),
    ]
    chosen = Settings(seed=seed, judge=judge, suite=suite, mutants=120, min_share=15)
    fast, aer, dask = (
        verdicts(Campaign(circuit, replace(chosen, **where)).run(workers))
        for where in ({"executor": "fast"}, {"executor": "aer"}, {"scheduler": cluster[0]})
    )
    assert fast == aer == dask


@pytest.mark.slow
def test_a_wide_campaign_is_the_same_on_dask_and_after_a_resume(workers, cluster, tmp_path):
    circuit = circuit_of(26, "ry(1) q;" + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(25)))
    chosen = Settings(mutants=24, inputs="random:5")
    stopped = Campaign(circuit, chosen)
    save_campaign(stopped, tmp_path / "wide.qcrmut")
    with contextlib.closing(stopped.stream(workers)) as batches:
        next(batches)
    resumed = open_campaign(tmp_path / "wide.qcrmut")
    assert resumed.summary().pending
    assert not resumed.baselines[0].listed
    on_dask = Campaign(circuit, replace(chosen, scheduler=cluster[0])).run()
    assert verdicts(resumed.run(workers)) == verdicts(on_dask)


@pytest.mark.slow
def test_wide_circuits_get_the_same_verdicts_from_both_executors(workers):
    body = "".join(
        f"ry(0.{q + 1}) q[{q}]; cx q[{q}],q[{(q + 3) % 10}]; t q[{q}];" for q in range(10)
    )
    chosen = Settings(mutants=80, inputs="random:3", measure=[1, 8])
    fast, aer = (
        Campaign(circuit_of(10, body), replace(chosen, executor=e)).run(workers)
        for e in ("fast", "aer")
    )
    assert verdicts(fast) == verdicts(aer)
    assert 0 < fast.summary().survived < 80


def test_a_cluster_worker_lost_mid_run(workers, cluster):
    address, nodes = cluster
    chosen = Settings(mutants=2500, executor="aer")
    campaign = Campaign(ghz(5), replace(chosen, scheduler=address))
    for number, _ in enumerate(campaign.stream()):
        if number == 3:
            kill_tree(nodes[0])
            assert campaign.summary().pending
    expected = Campaign(ghz(5), replace(chosen, executor="fast")).run(workers)
    assert verdicts(campaign.run()) == verdicts(expected)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1:{port}"])
def test_an_unreachable_scheduler(address):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        Campaign(ghz(), Settings(scheduler=address.format(port=free_port()))).run()


@pytest.mark.slow
@pytest.mark.parametrize("harm", ["kill", "suspend"])
def test_a_worker_that_is_killed_or_hangs_costs_only_a_retry(workers, monkeypatch, request, harm):
    monkeypatch.setattr(dispatch, "PATIENCE_SECONDS", 2)
    chosen = Settings(mutants=1500, executor="aer", jobs=1)
    expected = Campaign(ghz(4), replace(chosen, executor="fast")).run(workers)
    request.getfixturevalue("spawned_children")
    others, campaign = worker_processes(psutil.Process()), Campaign(ghz(4), chosen)
    with Workers() as own:
        for number, _ in enumerate(campaign.stream(own)):
            if number == 1:
                (victim,) = set(worker_processes(psutil.Process())) - set(others)
                getattr(victim, harm)()
        assert not victim.is_running()
        assert verdicts(campaign.run(own)) == verdicts(expected)


@pytest.mark.slow
def test_only_the_mutant_that_crashes_or_hangs_loses_its_verdict():
    def task(rows):
        if 2 in rows:
            os._exit(1)
        time.sleep(600 * (4 in rows))
        return rows

    with Workers() as pool:
        pool.warm(1)
        pace = BatchPolicy(1, 2, 2, lambda _: 2, retry_timeouts=False)
        results = list(
            run_batches(pool, np.arange(5), lambda rows, _: pool.submit(task, rows), pace, None)
        )
    assert sorted(row for rows, _ in results for row in rows) == list(range(5))
    assert {rows.item(): r.timed_out for rows, r in results if isinstance(r, Failure)} == {
        2: False,
        4: True,
    }


def test_what_cannot_fit_is_refused_at_once():
    assert plan(ghz(40)).space["total"] > 0
    with pytest.raises(InputError, match=r"40 qubits needs about [\d,.]+ GiB.*mps executor"):
        Campaign(ghz(40), Settings(executor="fast"))
    with pytest.raises(InputError, match=r"verdicts of [\d,]+ mutants need about.*at most"):
        Campaign(
            circuit_of(8, "h q[0];" * 3000),
            Settings(exhaustive=True, reduction=False, angles=range(32)),
        )
