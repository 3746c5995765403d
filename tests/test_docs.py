"""The manual stays true to the program."""

import re
from pathlib import Path

import pytest

from biomass_desktop import api
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.cli import COMMANDS, program
from biomass_desktop.records.links import Link, PlantFile
from biomass_desktop.records.setup import SETUP_KINDS
from tests.projects import new_project

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


def page(name):
    return PAGES[ROOT / "docs" / name]


def example(name, language):
    return re.search(f"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_in_the_manual(name):
    rows = "".join(re.findall(rf"^\| `{name}[ `].*", page("commands.md"), re.MULTILINE))
    assert rows
    if "reading options" in rows:
        rows += re.search("The reading options answer.*?\n\n", page("commands.md"), re.DOTALL)[0]
    command = program.get_command(None, name)
    for each in (command, *getattr(command, "commands", {}).values()):
        words = {word for parameter in each.params for word in (*parameter.opts, *parameter.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= set(re.findall(r"--[\w-]+", rows))


def test_every_figure_of_the_report_is_in_the_manual():
    assert [key for key in QUANTITIES if f"`{key}`" not in page("commands.md")] == []


def test_every_setup_key_and_public_name_is_in_the_manual():
    keys = {name for kind in SETUP_KINDS if kind not in (Link, PlantFile) for name in kind.fields()} - {"month"}
    assert [key for key in keys if f"`{key}`" not in page("setup.md")] == []
    assert [name for name in api.__all__ if f"`{name}" not in page("commands.md")] == []


def test_every_link_and_picture_leads_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (path.parent / target).resolve() if target else path
            assert linked.exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[linked.resolve()], re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def test_the_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    new_project(tmp_path / "cedar.biomass", example("setup.md", "toml"))
    exec(example("commands.md", "python"))
    dry_tons, haul = 23.65 * 0.55, 75 / 4.5 * 22.23 / 2000
    net = dry_tons * (1.78975 - 1.8 + 17 * 62.6 * 0.4 / 1000) - haul
    assert float(capsys.readouterr().out) == pytest.approx(net)
