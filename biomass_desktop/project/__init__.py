"""The one door: open a project, record, correct and report. Each further job has a module or a folder here."""

from biomass_desktop.database.backup.lock import InUse, Lock
from biomass_desktop.database.project_file import migration_display
from biomass_desktop.database.write_priority import hurrying
from biomass_desktop.project.project import Project

__all__ = ["InUse", "Lock", "Project", "hurrying", "migration_display"]
