import textwrap

import pytest


@pytest.fixture
def write(tmp_path):
    """Writes a file, so that the first line of an indented block is line 1."""

    def write(name, text):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write
