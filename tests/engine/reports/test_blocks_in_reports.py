import re

import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Campaign, Circuit, Mutation, Settings, write_html
from qcrmut_engine.frontend.exports import save_diff, text_diff
from qcrmut_engine.frontend.heat import heat_of
from qcrmut_engine.frontend.wording import headings


@pytest.fixture
def nested():
    """0 h, 1 measure, 2 for (5 rx, 6 switch (8 x, 9 measure) (11 h)), 3 the final measurement."""
    circuit = QuantumCircuit(3, 2)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.for_loop(range(1, 4)) as counter:
        circuit.rx(counter, 1)
        with circuit.switch(circuit.clbits[0]) as case:
            with case(1):
                circuit.x(1)
                circuit.measure(1, 1)
            with case(case.DEFAULT):
                circuit.h(1)
    circuit.measure(1, 1)
    return Circuit.from_qiskit(circuit, lines=[1, 2, 3, 12], inner_lines=[4, 5, 7, 8, 10])


def test_the_text_diff_keeps_the_headings_above_a_change(nested):
    assert text_diff(nested, Mutation("name", 11, "y", (1,)), context=0).splitlines() == [
        "  …",
        "   2  for i in 1…3:    # line 3",
        "  …",
        "   6    switch c[0]:    # line 5",
        "  …",
        "          default:",
        "- 11        h q[1]    # line 10",
        "+           y q[1]",
    ]


def test_the_text_diff_tells_the_end_of_a_block_from_what_follows_it(nested):
    def added(gap):
        lines = text_diff(nested, Mutation("insert", gap, "z", (2,)), context=1).splitlines()
        return lines[-1].index("z")

    assert [added(gap) for gap in (3, 7, 12)] == [6, 8, 12]


def test_a_loops_counter_stays_in_a_renamed_gate(nested):
    assert "ry(i) q[1]" in text_diff(nested, Mutation("name", 5, "ry", (1,)))


def test_a_blocks_own_bits_are_named_as_the_circuits():
    block, circuit = QuantumCircuit(1, 1), QuantumCircuit(1, 3)
    with block.if_test((block.cregs[0], 1)):
        block.x(0)
    circuit.for_loop([4, 2], None, block, [0], [2])
    found = headings(Circuit.from_qiskit(circuit)).values()
    assert [(each.title, set(each.bits)) for each in found] == [
        ("for _ in 4, 2", set()),
        ("if c[2] = 1", {2}),
    ]


@pytest.mark.parametrize(
    "mutation",
    [
        Mutation("name", 5, "ry", (1,)),
        Mutation("delete", 5, "rx", (1,)),
        Mutation("insert", 12, "cx", (2, 0)),
        Mutation("insert-measurement", 8, "measure", (2,)),
        Mutation("delete-measurement", 9, "measure", (1,)),
        Mutation("delete-measurement", 3, "measure", (1,)),
    ],
)
def test_the_figure_draws_a_change_in_or_beside_blocks(nested, mutation, tmp_path):
    save_diff(nested, mutation, tmp_path / "diff.svg")
    picture = (tmp_path / "diff.svg").read_text()
    assert picture.count("<!-- change -->") == 2 and "_loop_i" not in picture


def test_the_figure_says_how_much_of_a_long_block_it_leaves_out(tmp_path):
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(2)):
        circuit.h([0] * 500)
    save_diff(Circuit.from_qiskit(circuit), Mutation("delete", 102, "h", (0,)), tmp_path / "d.svg")
    assert set(re.findall(r"(\d+) more", (tmp_path / "d.svg").read_text())) == {"88", "387"}


def test_the_heat_map_has_every_place_that_was_scored(nested, tmp_path):
    campaign = Campaign(nested, Settings(inputs="zero", mutants=40, shots=50, jobs=1))
    campaign.run()
    write_html(campaign, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for noun in ("gap", "gate"):
        drawn = re.findall(rf'id="{noun}-(\d+)', page)
        marks = [mark for mark in heat_of(campaign) if (mark.qubit is None) == (noun == "gate")]
        assert sorted(map(int, drawn)) == sorted(mark.position for mark in marks)
    assert 'id="gap-12-' in page and "<title>6: default</title>" in page
    assert "6 instructions, 4 mutable" in page
