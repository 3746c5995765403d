from tests.project.closing.conftest import ana, keys, office  # noqa: F401
