from tests.project.backup.conftest import file  # noqa: F401
