import json

import pytest


@pytest.fixture
def notebook(tmp_path):
    """Writes a notebook whose code begins in cell 2."""

    def notebook(*sources):
        cells = [{"cell_type": "code", "source": text.splitlines(True)} for text in sources]
        path = tmp_path / "lab é.IPYNB"
        path.write_text(json.dumps({"cells": [{"cell_type": "markdown", "source": "#"}, *cells]}))
        return path

    return notebook
