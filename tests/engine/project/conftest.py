import pytest


@pytest.fixture(scope="module", autouse=True)
def _no_plugins():
    """A project's pytest would otherwise load those of our own tests, at each start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        yield
