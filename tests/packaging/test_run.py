"""The launcher. Tests install nothing: pip and the package managers are recorded, not run."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="system packages are Linux's")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The launcher of a scratch checkout. `steps` holds what it ran, and `pip` stands for pip."""
    if sys.platform == "win32" and not any(Path(venv.__file__).parent.glob("scripts/nt/*.exe")):
        pytest.skip("this Python cannot make a venv: it lacks the launchers that python.org's installer brings")
    checkout = tmp_path / "a checkout"
    (checkout / "packaging").mkdir(parents=True)
    for name in ("pyproject.toml", "packaging/run.py", "packaging/constraints.txt"):
        shutil.copy(ROOT / name, checkout / name)
    spec = importlib.util.spec_from_file_location("run", checkout / "packaging/run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.steps, module.pip = [], lambda: True

    def step(*command):
        module.steps.append([str(word) for word in command])
        if "venv" in command:
            venv.create(command[-1], symlinks=os.name != "nt")
        return module.pip() if "pip" in command else True

    module.step = step
    monkeypatch.setenv("PATH", os.environ["PATH"])
    monkeypatch.chdir(tmp_path)
    return module


def installs(run):
    return [command[-1] for command in run.steps if "-e" in command]


def launch(run, *args):
    command = [sys.executable, run.__file__, *args]
    return subprocess.run(command, capture_output=True, text=True)


def test_it_installs_only_what_is_needed_and_only_once(run, capsys):
    for extras in (set(), set(), {"dev"}, set(), {"build"}, {"dev"}):
        run.prepare(extras)
    assert installs(run) == [".", ".[dev]", ".[build,dev]"]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("name", ["pyproject.toml", "packaging/constraints.txt"])
def test_changed_requirements_are_installed(run, name):
    run.prepare({"dev"})
    with (run.ROOT / name).open("a", encoding="utf-8") as file:
        file.write("# changed\n")
    run.prepare(set())
    assert installs(run) == [".[dev]", ".[dev]"]


def test_an_install_that_was_cut_off_starts_again_from_nothing(run):
    def cut_off():
        (run.ROOT / ".venv/half").mkdir()
        raise KeyboardInterrupt

    run.prepare(set())
    run.pip = cut_off
    with pytest.raises(KeyboardInterrupt):
        run.prepare({"dev"})
    run.pip = lambda: True
    run.prepare(set())
    assert installs(run) == [".", "."]
    assert not (run.ROOT / ".venv/half").exists()


def test_failing_to_add_the_test_tools_offline_leaves_the_program_working(run):
    run.prepare(set())
    run.pip = lambda: False
    with pytest.raises(SystemExit, match="internet connection"):
        run.prepare({"dev"})
    run.prepare(set())
    assert installs(run) == ["."]


def test_arguments_output_and_exit_code_are_the_programs(run):
    run.prepare(set())
    [site] = (run.ROOT / ".venv").glob("[Ll]ib/**/site-packages")
    (site / "biomass_desktop.py").write_text("import sys; print(sys.argv[1:]); sys.exit(7)", encoding="utf-8")
    Path("biomass_desktop.py").write_text("print('stray')", encoding="utf-8")
    result = launch(run, "report", "my file.biomass", "--json")
    assert (result.returncode, result.stdout) == (7, "['report', 'my file.biomass', '--json']\n")


@pytest.mark.parametrize(
    ("args", "installed", "ending"),
    [
        (["test", "-k", "scale"], ".[dev]", "-m pytest -n auto -k scale"),
        (["build", "--deb"], ".[build]", "build.py --deb"),
        (["benchmark"], ".", "benchmark.py"),
        (["pictures"], ".", "make.py"),
    ],
)
def test_its_own_commands(run, args, installed, ending):
    run.hand_over = lambda *words: " ".join(words)
    assert run.main(args).endswith(ending)
    assert installs(run) == [installed]


def test_lint_runs_every_check_and_fails_if_one_does(run, monkeypatch):
    ran = []
    monkeypatch.setattr(subprocess, "call", lambda words, cwd: ran.append(words[0].stem) or "check" in words)
    assert run.main(["lint"]) == 1
    assert ran == ["ruff", "ruff", "mypy", "mypy", "lint-imports"]


def test_an_old_python_is_told_so(run, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"Python 3\.11 or newer"):
        patch.setattr(sys, "version_info", (3, 10, 12))
        run.main([])


def lacks_cursor(run, monkeypatch, manager, root):
    run.loads = lambda library: library != "libxcb-cursor.so.0"
    run.as_root = lambda: root
    run.hand_over = lambda *words: 0
    monkeypatch.setattr(shutil, "which", lambda name: name == manager)


@linux_only
@pytest.mark.parametrize(
    ("manager", "words"),
    [
        ("apt-get", "sudo sh -c 'apt-get update; apt-get install -y"),
        ("dnf", "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "libxcb-cursor0"),
    ],
)
def test_without_root_it_prints_the_command(run, monkeypatch, capsys, manager, words):
    lacks_cursor(run, monkeypatch, manager, None)
    run.main(["demo"])
    assert words in capsys.readouterr().err
    assert not any("install" in command and "pip" not in command for command in run.steps)


@linux_only
def test_with_root_it_installs_what_the_command_needs(run, monkeypatch):
    lacks_cursor(run, monkeypatch, "apt-get", ["sudo", "-n"])
    for args in (["report", "a.biomass"], ["demo", "--no-window"], ["a.biomass"], ["test"]):
        run.main(args)
    assert [command[-1].partition("--no-remove ")[2] for command in run.steps if command[0] == "sudo"] == [
        "libxcb-cursor0",
        "libxcb-cursor0 poppler-utils libreoffice-calc-nogui",
    ]


def test_every_requirement_is_pinned_with_no_address():
    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    setup = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = setup["build-system"]["requires"] + setup["project"]["dependencies"]
    for extra in setup["project"]["optional-dependencies"].values():
        wanted += extra
    lines = (ROOT / "packaging/constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    assert set(map(name, wanted)) <= set(map(name, pins))
