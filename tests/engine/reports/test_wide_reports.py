import re

import pytest

from qcrmut_engine import Campaign, Settings, Test, load, write_html, write_pytest
from qcrmut_engine.frontend.exports import save_diff
from qcrmut_engine.reports.heat_map import heat_map
from tests.circuits import qasm
from tests.exported import failing_files

WIDTH = 70  # more bits than a machine word has
BODY = "ry(1) q[0]; s q[0];" + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(WIDTH - 2))
BODY += f"id q[{WIDTH - 1}];"
ZEROS = "0" * WIDTH
UNLISTED = Test("00" + "+" * 16 + ZEROS[18:], shots=256)


@pytest.fixture(scope="module")
def circuit(tmp_path_factory):
    path = tmp_path_factory.mktemp("wide") / "right.qasm"
    path.write_text(qasm(WIDTH, BODY))
    return load(path)


@pytest.fixture(scope="module")
def campaign(circuit, workers):
    campaign = Campaign(circuit, Settings(mutants=4, suite=[UNLISTED], jobs=1))
    list(campaign.stream(workers))
    return campaign


def test_exported_tests_pass_on_the_original_and_fail_on_a_fault(circuit, workers):
    folder, right, wrong = circuit.source.path.parent, [], []
    (folder / "wrong.qasm").write_text(qasm(WIDTH, BODY + "x q[40];"))
    suites = {
        "listed": [Test(ZEROS), Test("1" + ZEROS[1:], measured=(69, 3, 40))],
        "given": [Test(ZEROS, measured=(69, 40), expected={"00": 0.77, "10": 0.23})],
        "unlisted": [UNLISTED],
    }
    for name, suite in suites.items():
        right.append(folder / f"test_{name}.py")
        write_pytest(circuit, Settings(suite=suite, jobs=1), right[-1], workers=workers)
        text = right[-1].read_text(encoding="utf-8")
        assert ("does not check for impossible" in text) == (name == "unlisted")
        wrong.append(folder / f"test_wrong_{name}.py")
        wrong[-1].write_text(text.replace("right.qasm", "wrong.qasm"), encoding="utf-8")
    assert failing_files(folder, right + wrong) == set(wrong)


def test_the_page_shortens_a_test_and_keeps_it_whole(campaign, workers, tmp_path):
    write_html(campaign, tmp_path / "report.html", workers=workers)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "input |0 0 +{16} 0{52}⟩" in page and f'title="{UNLISTED.name}"' in page
    assert "more than 4,096" in page and "4,097" not in page


def test_a_strip_of_the_heat_map_has_only_its_own_wires(campaign):
    strip = heat_map(campaign).strips[1]
    assert strip.qubits == [f"q[{qubit}]" for qubit in range(10, 23)]
    assert [strip.qubits[row] for row, _, _ in strip.columns[1].marks] == ["q[11]", "q[12]"]


def test_the_diff_figure_has_only_the_wires_in_use(campaign, workers, tmp_path):
    mutation = next(m.mutation for m in campaign.mutants() if m.mutation.operator == "delete")
    save_diff(campaign.circuit, mutation, tmp_path / "diff.svg", workers=workers)
    wires = set(re.findall(r"<!-- \$\{q\}_\{(\d+)\}\$", (tmp_path / "diff.svg").read_text()))
    assert 10 <= len(wires) <= 26
