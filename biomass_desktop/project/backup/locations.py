"""Whether a file lies where a live project file should not: in a cloud folder, on a share, or read-only."""

import errno
import os
import re
import sys
from pathlib import Path, PurePath

from biomass_desktop.database.backup import copies
from biomass_desktop.errors import Refused

# The folders that each service makes, as in "OneDrive - Acme", "Dropbox (Personal)" or "GoogleDrive-a@b.org".
_CLOUD_FOLDERS = {
    "Dropbox": r"(.+ )?dropbox( \(.+\)|-.+)?",
    "OneDrive": r"onedrive( ?- ?.+)?",
    "Google Drive": r"google ?drive(-.+)?|my drive|shared drives",
    "iCloud Drive": r"icloud ?drive|mobile documents",
    "Nextcloud": r"nextcloud(\d*|-.+)",
    "ownCloud": r"owncloud\d*",
    "Box": r"box sync|box-box",
}
_NETWORK_SYSTEMS = re.compile(r"nfs4?|cifs|smb\w*|afpfs|webdav|davfs|fuse\.(sshfs|rclone|gvfsd-fuse|s3fs)")
_SHARE = "on a network share"


def shared_place(path: Path) -> str:
    """Such as "in Dropbox" or "on a network share"; "" for a local disk."""
    real = path.resolve()  # On Windows this also turns a mapped drive into its share.
    return named_place(real) or (_SHARE if _NETWORK_SYSTEMS.fullmatch(file_system(real, _mounts())) else "")


def named_place(path: PurePath) -> str:
    for service, pattern in _CLOUD_FOLDERS.items():
        if any(re.fullmatch(pattern, folder, re.IGNORECASE) for folder in path.parent.parts):
            return f"in {service}"
    if any(
        os.environ.get(name) and path.is_relative_to(os.environ[name]) for name in ("OneDrive", "OneDriveCommercial")
    ):
        return "in OneDrive"
    return _SHARE if re.match(r"\\\\(?![?.]\\[a-z]:)", path.drive, re.IGNORECASE) else ""


def file_system(path: PurePath, mounts: str) -> str:
    """The type of the innermost mount that holds the path, from Linux's /proc/mounts or macOS's `mount`."""
    linux = re.findall(r"^\S+ (/\S*) (\S+) ", mounts, re.MULTILINE)
    points: dict[str, str] = {point.replace("\\040", " "): kind for point, kind in linux}
    points.update(re.findall(r" on (/.*) \((\w+)[,)]", mounts))
    return points.get(max((point for point in points if path.is_relative_to(point)), key=len, default=""), "")


def _mounts() -> str:
    try:
        if sys.platform == "darwin":
            import subprocess

            return os.fsdecode(subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout)
        return os.fsdecode(Path("/proc/mounts").read_bytes())
    except OSError:
        return ""


def is_read_only(path: Path) -> bool:
    """A save needs the folder too, for SQLite's journal. Only trying tells, on Windows."""
    try:
        with copies.part_for(path.resolve()):
            return not os.access(path, os.W_OK)
    except Refused as refusal:
        cause = refusal.__cause__
        return isinstance(cause, PermissionError) or getattr(cause, "errno", 0) == errno.EROFS


def warning(path: Path, place: str) -> str:
    return f"{path.name} is {place}, where a file in use can be damaged or split into conflicting copies."
