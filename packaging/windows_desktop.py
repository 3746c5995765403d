"""What a person does on Windows, for drive.py: run the installer, double-click a file, and close a window."""

import ctypes
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

_Found = TypeVar("_Found")
_QUIETLY = ("/VERYSILENT", "/SUPPRESSMSGBOXES", "/NORESTART")
_WM_CLOSE = 0x10


def wait_for(what: str, look: Callable[[], _Found]) -> _Found:
    deadline = time.monotonic() + 120
    while not (found := look()):
        if time.monotonic() > deadline:
            sys.exit(f"FAILED. Waited in vain for {what}.")
        time.sleep(0.2)
    return found


def install(setup: Path, folder: Path) -> None:
    print(setup.name, flush=True)
    # Wine 8 opens files only by the types that are registered for all users.
    is_wine = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")
    subprocess.run(
        [setup, *_QUIETLY, "/ALLUSERS" if is_wine else "/CURRENTUSER", f"/DIR={folder}", "/TASKS="], check=True
    )


def uninstall(folder: Path) -> None:
    print((uninstaller := folder / "unins000.exe").name, flush=True)
    subprocess.run([uninstaller, *_QUIETLY], check=True)
    wait_for("the uninstaller", lambda: not uninstaller.exists())  # it hands the work to a copy of itself


def knows_our_files() -> bool:
    """Whether a double click on a project would start an installed program."""
    keys = (rf"{root}\Software\Classes\BiomassDesktop.Project" for root in ("HKCU", "HKLM"))
    return any(not subprocess.run(["reg", "query", key], capture_output=True).returncode for key in keys)


def double_click(file: Path, environment: dict[str, str]) -> "subprocess.Popen[bytes]":
    """The process that is returned ends when the program does."""
    return subprocess.Popen(["cmd", "/c", "start", "/wait", file.name], cwd=file.parent, env=environment)


def window_named(words: str) -> int:
    """The handle of a visible window with these words in its title, or 0."""
    handle = 0
    if sys.platform == "win32":
        user32, title = ctypes.windll.user32, ctypes.create_unicode_buffer(500)
        while handle := user32.FindWindowExW(None, handle, None, None):
            if user32.IsWindowVisible(handle) and user32.GetWindowTextW(handle, title, 500) and words in title.value:
                break
    return int(handle)


def close(window: int) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.PostMessageW(window, _WM_CLOSE, 0, 0)
