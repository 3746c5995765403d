"""Running an import or an export as a task."""

from collections.abc import Callable
from typing import TypeVar

from biomass_desktop.project import Project
from biomass_desktop.spreadsheets.table import Progress as Share
from biomass_desktop.ui.tasks import Progress, on_own_connection

T = TypeVar("T")


def by_share(project: Project, work: Callable[[Project, Share], T]) -> Callable[[Progress], T]:
    """For work that tells its progress as a share of the whole."""
    return on_own_connection(project, lambda own, tell: work(own, lambda share: tell(int(share * 1000), 1000)))
