from qcrmut_engine import Mutation
from qcrmut_engine.frontend.exports import text_diff
from tests.circuits import ghz


def test_the_text_diff_shows_the_change_in_its_context():
    diff = text_diff(ghz(6), Mutation("name", 2, "cz", (1, 2)), context=1)
    assert diff.splitlines() == [
        "  …",
        "  1  cx q[0], q[1]",
        "- 2  cx q[1], q[2]",
        "+    cz q[1], q[2]",
        "  3  cx q[2], q[3]",
        "  …",
    ]
