import subprocess
import sys

from biomass_desktop.project import Project
from tests.projects import load

_START_AND_CLOSE = """
import sys
from biomass_desktop.__main__ import main
from biomass_desktop.ui import app, opening

def report():
    [window] = opening.project_windows()
    print(window.workspace.project.path.name, "click" in sys.modules)
    window.close()

app._Application.exec = staticmethod(report)
main()
"""


def test_a_double_click_opens_the_project_without_loading_the_commands(project):
    done = subprocess.run([sys.executable, "-c", _START_AND_CLOSE, project.path], capture_output=True, text=True)
    assert done.stdout.split() == [project.path.name, "False"], done.stderr


def test_the_pages_hear_once_of_a_save_and_once_of_a_change_from_outside(project, open_window):
    workspace, heard = open_window(project).workspace, []
    workspace.changed.connect(lambda: heard.append(True))
    before = workspace.version()
    with workspace.saving() as own:
        load(own)
    workspace.announce_since(before)  # as a sync does that ends with nothing new
    workspace.look_for_change()
    assert len(heard) == 1

    with Project.open(project.path) as beside:
        load(beside, ticket="2")
    workspace.look_for_change()
    workspace.look_for_change()
    assert len(heard) == 2
