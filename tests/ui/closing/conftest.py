from tests.project.closing.conftest import ana, impostor, keys, office  # noqa: F401
