"""What passes through a file or a pipe loses nothing to the system's code page."""

import json
import os
import subprocess
import sys

import pytest

from biomass_desktop.printing.signing.identity import create_identity
from tests.projects import SMALL_SETUP, new_project

NAME = "Nguyễn 陈"


def command(*words, **streams):
    as_on_windows = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    return subprocess.run([sys.executable, "-m", "biomass_desktop", *words], env=as_on_windows, **streams)


def test_a_report_keeps_its_signs_and_names_in_a_file_and_in_a_pipe(run, tmp_path):
    path = new_project(tmp_path / "p.biomass", SMALL_SETUP.replace('title = "', f'title = "−4.70 {NAME} ', 1))
    words = "report", path, "--period", "2025"
    with (file := tmp_path / "report.txt").open("wb") as out:
        command(*words, stdout=out, check=True)
    assert f"−4.70 {NAME}" in file.read_text("utf-8")
    assert file.read_text("utf-8") == run(*words).stdout
    assert f"−4.70 {NAME}" in json.loads(command(*words, "--json", capture_output=True).stdout)["project"]


def test_a_refusal_keeps_the_name_that_it_is_about(tmp_path):
    refused = command("report", tmp_path / f"{NAME}.biomass", "--period", "2025", capture_output=True)
    assert f"{NAME}.biomass" in refused.stderr.decode("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_piped_passphrase_is_the_one_that_was_typed(tmp_path, monkeypatch, encoding):
    monkeypatch.delenv("BIOMASS_DESKTOP_PASSPHRASE")
    create_identity(key := tmp_path / "key.p12", NAME, "un año muy húmedo", "")
    shown = command("signer", "show", key, input="un año muy húmedo\r\n".encode(encoding), capture_output=True)
    assert f"Signer: {NAME}" in shown.stdout.decode("utf-8"), shown.stderr
