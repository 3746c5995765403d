import pytest

from tests.projects import load


@pytest.fixture
def file(project):
    """A project file with tickets 1 to 3."""
    for ticket in (1, 2, 3):
        load(project, ticket=ticket)
    project.close()
    return project.path
