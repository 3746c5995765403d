"""What import-linter cannot see: where SQL stands, and import circles between modules."""

import ast
import graphlib
import re
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "biomass_desktop"
SOURCES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path.read_text("utf-8")
    for path in PACKAGE.rglob("*.py")
}


def having(pattern, *layers):
    return [name for name, source in SOURCES.items() if name.split(".")[1] in layers and re.search(pattern, source)]


def test_sql_stands_only_in_the_database_layer():
    others = {name.split(".")[1] for name in SOURCES} - {"database"}
    assert (
        having(
            r"\b(SELECT|PRAGMA|ORDER BY)\b|current\.where\(|journal\.entries\([\w.]+,|db\.(run|rows|column|value)\b",
            *others,
        )
        == []
    )


def test_the_window_and_the_commands_never_hold_a_connection():
    assert having(r"\.db\b(?!\")", "ui", "cli") == []


def test_no_modules_import_each_other():
    def imported(source):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom):
                yield from (node.module, *(f"{node.module}.{each.name}" for each in node.names))

    graph = {name: SOURCES.keys() & set(imported(source)) for name, source in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)
