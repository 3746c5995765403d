"""The example project: Placer County's 2008 biomass removal near Foresthill."""

from pathlib import Path

from biomass_desktop.files import SUFFIX, bundled, home
from biomass_desktop.project.project import Project
from biomass_desktop.project.setup_file import apply_setup, read_setup
from biomass_desktop.project.spreadsheets.importing import import_file


def make_demo(path: Path) -> None:
    with Project.creating(path) as project:
        apply_setup(project, read_setup(bundled("resources", "demo", "project.toml")))
        project.remember("example", True)
        for kind in ("loads", "hours"):
            import_file(project, kind, bundled("resources", "demo", f"{kind}.csv"))


def usual_demo() -> Path:
    """The example in the per-user folder. It is made once, and keeps what the user tries in it."""
    path = home() / f"Foresthill example{SUFFIX}"
    if not path.exists():
        make_demo(path)
    return path
