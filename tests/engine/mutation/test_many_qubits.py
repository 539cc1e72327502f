"""Qubits whose numbers do not fit in a byte."""

import numpy as np

from qcrmut_engine import Campaign, Selection, Settings, open_campaign, save_campaign
from qcrmut_engine.analysis.equivalence import undone_by_resets
from qcrmut_engine.execution.sites import Sites
from qcrmut_engine.storage.saving import _fingerprint
from tests.circuits import circuit_of, ghz, space_of


def test_a_campaign_is_saved_resumed_and_searched(workers, tmp_path):
    chosen = Settings(
        qubits=[298, 299],
        gates=["cx"],
        operators=["insert", "delete"],
        positions=[299, 300],
        inputs="zero",
    )
    path = tmp_path / "ghz.qcrmut"
    save_campaign(Campaign(ghz(300), chosen), path)
    for _ in open_campaign(path).stream(workers):
        pass
    campaign = open_campaign(path)
    assert campaign.mutant(campaign.find("D299-cx-q298q299")).status == "killed"
    assert len(campaign.select(Selection(qubit=299, status="done"))) == len(campaign) == 5
    assert len(campaign.select(Selection(qubit=299 - 256))) == 0


def test_qubits_256_apart_have_other_sites_keys_and_fingerprints():
    space = space_of(
        ghz(300),
        gates=["cx"],
        qubits=[0, 1, 2, 256, 257, 258],
        reduction=False,
        positions=[0, 1],
        operators=["insert"],
    )
    records = space.records(np.arange(space.size))
    sites = Sites(space, records)
    assert [(sites.sites[at].gap, sites.sites[at].qubits) for at in sites.of] == [
        (m.position, tuple(sorted(m.qubits))) for m in space.mutations(records)
    ]
    assert len(set(space.keys(records).tolist())) == 60
    assert len({_fingerprint(records[[row]]) for row in range(60)}) == 60


def test_a_reset_undoes_what_comes_since_the_last_use_of_its_qubit():
    circuit = circuit_of(300, "x q[299]; x q[43]; x q[299]; reset q[299];")
    space = space_of(circuit, gates=["x"], qubits=[43, 299], reduction=False)
    records = space.records(np.arange(space.size))
    undone = space.mutations(records[undone_by_resets(space, records)])
    assert [mutation.id for mutation in undone] == ["I3-x-q299", "D2-x-q299"]
