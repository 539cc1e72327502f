import base64
import html
import json
import re
import shlex

import pytest
from qiskit import QuantumCircuit, QuantumRegister

from qcrmut_engine import Campaign, Circuit, Settings, Test, load, placeholder, write_html
from qcrmut_engine.analysis.verdicts import ERROR, SURVIVED
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.cli import main
from qcrmut_engine.frontend.heat import Mark, heat_of
from qcrmut_engine.frontend.wording import headline_of
from qcrmut_engine.mutation.operators import OPERATORS
from tests.circuits import ghz, long_circuit, qasm


@pytest.fixture
def page(tmp_path):
    def of(campaign):
        write_html(campaign, tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return of


def badges(text):
    found = re.findall(r'<g id="(?:gap|gate)-([\d-]+)".*?: (\d+) of (\d+) survived', text)
    return {Mark(*map(int, at.split("-"))): (int(survived), int(of)) for at, survived, of in found}


def test_the_page_has_the_results_and_needs_nothing_else(finished, page):
    text = page(finished)
    assert headline_of(finished.summary()).basis in text
    assert finished.groups() and all(group.sentence in text for group in finished.groups())
    assert "<ins>+ " in text and finished.versions["qiskit"] in text
    assert badges(text) == {mark: heat[:2] for mark, heat in heat_of(finished).items()}
    links = re.findall(r'(?:href|src|srcset)="([^"]*)"', text)
    assert sum(link.startswith("data:image/svg+xml") for link in set(links)) == 6
    assert all(link.startswith("data:") or f'id="{link[1:]}"' in text for link in links)
    assert "<script" not in text


def test_the_command_gives_the_same_scores(workers, page, tmp_path, capfd):
    (source := tmp_path / "it's a bell.qasm").write_text(qasm(2, "h q[0]; cx q[0],q[1];"))
    settings = Settings(mutants=30, seed=4, suite=[Test("00"), Test("1+", "XZ")], jobs=1)
    campaign = Campaign(load(source), settings).run(workers)
    campaign.dismiss(0, "known & accepted")
    text = page(campaign)
    suite = re.search(r'download="suite.json" href="[^,]*,([^"]*)', text)[1]
    (tmp_path / "suite.json").write_bytes(base64.b64decode(suite))
    _, *words = shlex.split(html.unescape(re.search(r'class="command">(.*?)<', text)[1]))
    words[words.index("suite.json")] = str(tmp_path / "suite.json")
    workers.close()  # so that the command is lent their warm processes
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--json"])
    again = json.loads(capfd.readouterr().out)
    expected = campaign.summary().to_dict()
    for key in ("operators", "adjusted_score", "dismissed", "tests"):
        assert again[key] == expected[key]


def test_names_notes_and_errors_stay_text(page):
    name = '<i x="">'
    circuit = QuantumCircuit(QuantumRegister(1, name), name=name)
    circuit.append(placeholder([0], name))
    campaign = Campaign(Circuit.from_qiskit(circuit), Settings(mutants=250))
    table_of(campaign).verdicts["status"] = ERROR
    table_of(campaign).errors[0] = f"error {name}"
    campaign.dismiss(1, f"note {name}")
    text = page(campaign)
    assert "<i " not in text and "50 more are left out" in text
    assert all(f"{what} {name}" in html.unescape(text) for what in ("error", "note"))


def test_campaigns_with_no_score(page):
    assert "Unfinished" in page(Campaign(ghz()))
    empty = Campaign(Circuit.from_qiskit(QuantumCircuit(1)), Settings(operators=["delete"]))
    assert "there is no score" in (text := page(empty)) and not badges(text)


def test_a_dynamic_circuit_with_measurement_operators(workers, page):
    circuit = QuantumCircuit(2, 2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    settings = Settings(operators=list(OPERATORS)[-2:], inputs="zero")
    text = page(Campaign(Circuit.from_qiskit(circuit), settings).run(workers))
    assert Mark(2) in badges(text)  # the final measurement
    assert "Insert measure on" in text


def test_a_huge_campaign_shows_where_most_survive_and_says_what_it_leaves_out(page):
    circuit = long_circuit(2, 2000)
    campaign = Campaign(circuit, Settings(operators=["delete"], mutants=2000))
    table_of(campaign).verdicts["status"][-100:] = SURVIVED
    text = page(campaign)
    assert badges(text) == {Mark(at): (1, 1) for at in range(1900, 2000)}
    assert "leaves out 804 instructions" in text and "6 of 100 are shown" in text
