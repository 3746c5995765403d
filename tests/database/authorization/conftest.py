from tests.sync.conftest import _close_projects, clerk, office  # noqa: F401
