import pytest

from qcrmut_engine import InputError, Mutation
from qcrmut_engine.frontend.exports import save_diff
from tests.circuits import circuit_of, ghz


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_diff_as_a_picture(tmp_path, kind, start):
    save_diff(
        circuit_of(2, "h q[0];").lock(0),
        Mutation("insert", 1, "cx", (0, 1)),
        tmp_path / f"d.{kind}",
    )
    assert (tmp_path / f"d.{kind}").read_bytes().startswith(start)


def test_an_unknown_picture_format(tmp_path):
    with pytest.raises(InputError, match=r"End it in \.png"):
        save_diff(ghz(), Mutation("delete", 0, "h", (0,)), tmp_path / "d.doc")
