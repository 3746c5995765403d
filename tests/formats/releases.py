"""Other versions of the program, each run as a command on a computer of its own."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RELEASES = {1: "7f73878"}  # format -> commit
_PARTS = ("biomass_desktop", "resources", "forms")


def install_release(format_, folder):
    if not shutil.which("git") or not (ROOT / ".git").exists():
        pytest.skip("an earlier release comes from the repository's history, which needs git and a clone")
    archive = subprocess.run(["git", "archive", RELEASES[format_], *_PARTS], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def install_edited(folder, edits):
    """Today's program, with each (file, text, text in its place) applied."""
    for part in _PARTS:
        shutil.copytree(ROOT / part, folder / part)
    for name, old, new in edits:
        source = (path := folder / "biomass_desktop" / name).read_text("utf-8")
        assert old in source, (name, old)
        path.write_text(source.replace(old, new, 1), "utf-8")
    return folder


class Laptop:
    """Set `program` to update it."""

    def __init__(self, folder, program=ROOT):
        folder.mkdir()
        self.folder, self.program, self.file = folder, program, folder / "project.biomass"

    def python(self, *words, code=0):
        variables = {"PYTHONPATH": str(self.program), "BIOMASS_DESKTOP_HOME": str(self.folder / "home")}
        command, environment = [sys.executable, "-P", *map(str, words)], {**os.environ, **variables, "PYTHONUTF8": "1"}
        result = subprocess.run(command, env=environment, cwd=self.folder, capture_output=True, encoding="utf-8")
        assert result.returncode == code, result.stdout + result.stderr
        return result.stdout + result.stderr * bool(code or "sync" in words)

    def run(self, *words, code=0):
        return self.python("-m", "biomass_desktop", *words, code=code)

    def do(self, statements):
        """Run Python against the public interface, with `project` open."""
        return self.python(
            "-c", f"from biomass_desktop.api import *\nproject = Project.open('{self.file.name}')\n{statements}"
        )

    def sync(self):
        return self.run("sync", self.file)

    def report(self, period="2025"):
        return json.loads(self.run("report", self.file, "--period", period, "--json"))

    def found(self, setup, store):
        (self.folder / "setup.toml").write_text(setup, "utf-8")
        self.run("new", self.file, "--setup", "setup.toml")
        self.run("sync", self.file, "--store", store)

    def invite(self, other, role, store):
        invitation = other.folder / "join.biomass-invitation"
        self.run("invite", self.file, "--name", other.folder.name, "--role", role, "--out", invitation)
        self.sync()
        other.run("join", invitation, other.file, "--store", store)
