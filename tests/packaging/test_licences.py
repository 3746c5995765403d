import importlib
import json
import shutil
from pathlib import Path

import click
import pytest
import serial
import shiboken6

PACKAGING = Path(__file__).parents[2] / "packaging"


@pytest.fixture
def licences(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    return importlib.import_module("licences")


def test_each_library_gets_its_licence_unless_the_project_keeps_that(licences, tmp_path):
    ours = PACKAGING.parent / "biomass_desktop" / "api.py"
    sources = [ours, *(Path(module.__file__) for module in (click, serial, shiboken6, json))]
    texts = {path.stem.split()[0]: path.read_text("utf-8") for path in licences.collect(sources, tmp_path / "out")}
    assert texts.keys() == {"click", "Python"}
    assert "Pallets" in texts["click"]
    assert "Python Software Foundation" in texts["Python"]


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="needs Debian's list of packages")
def test_a_file_of_the_system_gets_its_packages_licence_in_full(licences, tmp_path):
    (text,) = licences.collect([Path(shutil.which("true"))], tmp_path / "out")
    assert text.name == "coreutils.txt"
    assert "TERMS AND CONDITIONS" in text.read_text("utf-8")


def test_a_library_without_a_licence_stops_the_build(licences, tmp_path, monkeypatch):
    (about := tmp_path / "bare-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Name: bare\nVersion: 1.0\n", "utf-8")
    (about / "RECORD").write_text("bare.py,,\n", "utf-8")
    for name in ("bare.py", "stray.dll"):
        (tmp_path / name).touch()
    monkeypatch.syspath_prepend(tmp_path)
    licences._installed.cache_clear()
    with pytest.raises(SystemExit, match=r"No licence was found for: (?=.*stray\.dll)(?=.*bare 1\.0)"):
        licences.collect([tmp_path / "bare.py", tmp_path / "stray.dll"], tmp_path / "out")
