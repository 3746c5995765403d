"""Work an installed program through the main job, away from the checkout and its environment."""

import argparse
import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import windows_desktop
from run import ROOT

_EXE = ".exe" if sys.platform == "win32" else ""
_SYSTEM_VARIABLES = ("SYSTEMROOT", "WINDIR", "TEMP", "TMP", "TMPDIR", "USERNAME", "LANG")
_PATIENCE_S = 300


def install_frozen(folder: Path) -> tuple[Path, Path]:
    """The console program and the windowed one, from the archive that `build` made."""
    archives = [*ROOT.glob("dist/biomass-desktop-*-*.tar.gz"), *ROOT.glob("dist/biomass-desktop-*-*.zip")]
    if not archives:
        sys.exit("There is no archive in dist. Run `python packaging/run.py build` first.")
    shutil.unpack_archive(max(archives, key=lambda path: path.stat().st_mtime), folder)
    inside = folder / ("Biomass Desktop.app/Contents/MacOS" if sys.platform == "darwin" else "biomass-desktop")
    return inside / f"biomass-desktop{_EXE}", inside / f"biomass-desktop-window{_EXE}"


def install_deb(folder: Path) -> tuple[Path, Path]:
    """Unpacked, not installed: this must not need root."""
    package = max(ROOT.glob("dist/*.deb"), key=lambda path: path.stat().st_mtime)
    subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
    entry = (folder / "usr/share/applications/biomass-desktop.desktop").read_text("utf-8")
    return folder / "usr/bin/biomass-desktop", folder / entry.partition("Exec=/")[2].split()[0]


def install_setup(folder: Path) -> tuple[Path, Path]:
    setups = list(ROOT.glob("dist/*-setup.exe"))
    require(setups and sys.platform == "win32", "This needs Windows, and the installer that `build` makes there.")
    windows_desktop.install(max(setups, key=lambda path: path.stat().st_mtime), folder)
    return folder / "biomass-desktop.exe", folder / "biomass-desktop-window.exe"


def install_wheel(folder: Path) -> tuple[Path, Path]:
    subprocess.run([sys.executable, "-m", "build", "-q", "--wheel", "--no-isolation", "-o", folder, ROOT], check=True)
    return _pip_install(folder, str(next(folder.glob("*.whl"))))


def install_git(folder: Path) -> tuple[Path, Path]:
    return _pip_install(folder, f"git+{ROOT.as_uri()}")


def _pip_install(folder: Path, what: str) -> tuple[Path, Path]:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    tools = folder / ("Scripts" if sys.platform == "win32" else "bin")
    pip = [str(tools / "python"), "-m", "pip", "install", "-q", "--disable-pip-version-check", "--no-compile"]
    subprocess.run([*pip, "-c", ROOT / "packaging" / "constraints.txt", what], check=True, cwd=folder)
    return tools / f"biomass-desktop{_EXE}", tools / f"biomass-desktop-window{_EXE}"


INSTALLS = {
    "frozen": install_frozen,
    "deb": install_deb,
    "installer": install_setup,
    "wheel": install_wheel,
    "git": install_git,
}


class Computer:
    """One user's folder, and an environment with nothing of ours or of Python's in it."""

    def __init__(self, program: Path, folder: Path, name: str) -> None:
        self.program, self.folder = program, folder
        (home := folder / name).mkdir()
        self.environment = {
            **{key: os.environ[key] for key in _SYSTEM_VARIABLES if key in os.environ},
            **dict.fromkeys(("HOME", "USERPROFILE", "BIOMASS_DESKTOP_HOME"), str(home)),
            "PATH": os.defpath,
            "BIOMASS_DESKTOP_PASSPHRASE": "a passphrase for this trial",
        }

    def run(self, command: str, code: int = 0) -> str:
        print(f"biomass-desktop {command}", flush=True)
        result = subprocess.run(
            [self.program, *command.split()],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=_PATIENCE_S,
        )
        passed = result.returncode == code and "Traceback" not in result.stderr
        require(passed, f"It ended with {result.returncode}:\n{result.stdout}{result.stderr}")
        return result.stdout

    def values(self, file: str) -> dict[str, float]:
        return dict(json.loads(self.run(f"report {file} --period 2008 --json"))["values"])


def require(passed: object, otherwise: str) -> None:
    if not passed:
        sys.exit(f"FAILED. {otherwise}")


def main_job(office: Computer, clerk: Computer) -> None:
    folder = office.folder
    office.run("demo office.biomass --no-window")
    before = office.values("office.biomass")
    require(round(before["GHG_NET"], 2) == 1656.71, f"Foresthill's net reduction is {before['GHG_NET']}.")

    office.run("invite office.biomass --name Clerk --role clerk --out invitation")
    office.run("sync office.biomass --store store")
    clerk.run("join invitation clerk.biomass --store store")
    table = "Date;Ticket #;Source;Net Wt (lb);MC%;Notes\n2008-06-10;0071;SSO;50000;40;Año húmedo\n"
    (folder / "scale.csv").write_text(table, encoding="cp1252")
    clerk.run("import clerk.biomass loads scale.csv")
    clerk.run("sync clerk.biomass")
    office.run("sync office.biomass")
    after = office.values("office.biomass")
    require(round(after["BM_T_W"] - before["BM_T_W"], 6) == 25, "The clerk's load did not reach the office.")
    require(after == clerk.values("clerk.biomass"), "The two computers disagree.")

    office.run("export office.biomass --period 2008 --out book.xlsx")
    office.run("export office.biomass --out records.db")
    require(zipfile.is_zipfile(folder / "book.xlsx"), "The workbook is not one.")
    office.run("import office.biomass loads book.xlsx --dry-run --sheet Loads")
    office.run("report office.biomass --period 2008 --view air")
    office.run("progress office.biomass --period 2008 --out progress.pdf")

    by_source = json.loads(office.run("summary office.biomass --period 2008 --by source --json"))
    require(round(sum(row["green_tons"] for row in by_source["rows"]) - after["BM_T_W"], 6) == 0, "The summary is off.")
    prices = "payee,item,from,per,price,source\nNguyễn,Chips,2008-01-01,green ton,10,SSO\n"
    (folder / "prices.csv").write_text(prices, encoding="utf-8")
    office.run("import office.biomass prices prices.csv")
    owed = json.loads(office.run("statement office.biomass --payee Nguyễn --through 2008-12-31 --json"))
    require([line["amount"] for line in owed["lines"] if line["ticket"] == "0071"] == [250], "The load is not paid.")
    issued = office.run("statement office.biomass --payee Nguyễn --through 2008-12-31 --issue --out statement.pdf")
    require("Nguyễn" in issued, "A name was garbled on its way through a pipe.")
    require((folder / "statement.pdf").read_bytes().startswith(b"%PDF"), "The statement is not a PDF.")

    office.run("signer new --name Developer --out signer.p12")
    office.run("forms office.biomass --period 2008-06 --out forms --sign signer.p12 --accept Trial")
    forms = sorted((folder / "forms").glob("*.pdf"))
    require(len(forms) == 2, "Forms B and C were not both written.")
    for form in forms:
        shutil.copyfile(form, folder / "signed.pdf")
        clerk.run("verify signed.pdf")
    (folder / "altered.pdf").write_bytes(forms[0].read_bytes().replace(b"612", b"613", 1))
    clerk.run("verify altered.pdf", code=1)
    office.run("pack office.biomass --period 2008-06 --out pack.zip --sign signer.p12")
    clerk.run("verify pack.zip")

    office.run("backup office.biomass backup.biomass")
    office.run("restore backup.biomass restored.biomass")
    office.run("check-file restored.biomass")
    require(office.values("restored.biomass") == after, "The restored project reports other figures.")


@contextlib.contextmanager
def display() -> Iterator[dict[str, str]]:
    """What a program needs in its environment to reach a screen. On Linux, that is an X server of our own."""
    if sys.platform != "linux":
        yield {}
        return
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "Install Xvfb and xdotool.")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield {"DISPLAY": f":{server.stdout.readline().strip()}"}
        finally:
            server.terminate()


def window(user: Computer, windowed: Path) -> None:
    print(user.run("self-test"), end="", flush=True)
    if sys.platform != "linux":
        ended = subprocess.run([windowed, "self-test"], cwd=user.folder, env=user.environment, timeout=_PATIENCE_S)
        require(not ended.returncode, "The windowed program failed its self-test.")
        return

    def xdotool(*words: str) -> str:
        return subprocess.check_output(["xdotool", *words], env=user.environment, text=True, timeout=60).split("\n")[0]

    print("biomass-desktop-window office.biomass", flush=True)
    with subprocess.Popen([windowed, "office.biomass"], cwd=user.folder, env=user.environment) as program:
        try:
            shown = xdotool("search", "--sync", "--onlyvisible", "--name", "office.biomass")
            user.run("restore backup.biomass office.biomass", code=1)  # since the window has it open
            xdotool("windowfocus", "--sync", shown, "sleep", "1", "key", "ctrl+1", "sleep", "1", "key", "ctrl+q")
            require(not program.wait(60), "The window did not close well.")
        finally:
            program.kill()


def upgrade_and_uninstall(user: Computer) -> None:
    """Neither may touch the user's work, even a project that was saved among the program's own files."""
    installed, before = user.program.parent, user.values("office.biomass")
    kept = Path(shutil.copy(user.folder / "office.biomass", installed))
    (outdated := installed / "_internal" / "outdated.dll").touch()
    install_setup(installed)
    require(not outdated.exists(), "A library of the earlier installation is still there.")
    require(user.values("office.biomass") == before, "The project changed when the program was installed again.")
    user.run("sync office.biomass")  # which takes this computer's key

    print("A double click on office.biomass", flush=True)
    program = windows_desktop.double_click(user.folder / "office.biomass", user.environment)
    shown = windows_desktop.wait_for("the window", lambda: windows_desktop.window_named("office.biomass"))
    try:
        user.run("restore backup.biomass office.biomass", code=1)  # since the window has it open
    finally:
        windows_desktop.close(shown)
    require(not program.wait(60), "The window did not close well.")

    windows_desktop.uninstall(installed)
    require(list(installed.iterdir()) == [kept], f"Uninstalling left {list(installed.iterdir())}.")
    require(not windows_desktop.knows_our_files(), "Uninstalling left the file type.")


def trial(name: str, scratch: Path, screen: dict[str, str]) -> None:
    program, windowed = INSTALLS[name](scratch / "installed")
    (folder := scratch / "Año de trabajo").mkdir()
    office, clerk = Computer(program, folder, "office"), Computer(program, folder, "clerk")
    main_job(office, clerk)
    office.environment.update(screen)  # the commands have had none
    window(office, windowed)
    if name == "installer":
        upgrade_and_uninstall(office)
    logs = [log.read_text("utf-8") for log in folder.glob("*/logs/*.log")]
    require(not any(logs), "\n".join(["Errors were logged:", *logs]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("install", choices=INSTALLS, nargs="+", help="`git` installs the last commit")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Windows' code page lacks letters that the commands have
    for name in parser.parse_args().install:
        if name == "installer" and sys.platform == "win32" and windows_desktop.knows_our_files():
            sys.exit("Biomass Desktop is installed here, and the trial would replace it. Uninstall it first.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, display() as screen:
            try:
                trial(name, Path(scratch), screen)
            finally:
                if name == "installer" and any(Path(scratch).glob("installed/unins*.exe")):
                    windows_desktop.uninstall(Path(scratch) / "installed")  # after a trial that failed
        print(f"The {name} install does the main job.\n", flush=True)


if __name__ == "__main__":
    main()
