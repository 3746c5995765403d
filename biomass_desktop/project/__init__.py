"""The one door: open a project, record, correct and report. Each further job has a module beside this."""

from biomass_desktop.project.project import Project

__all__ = ["Project"]
