"""Where a store is: a folder, a WebDAV address or an S3 bucket."""

import ipaddress
import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

from biomass_desktop.errors import FieldError

FOLDER, WEBDAV, S3 = "folder", "webdav", "s3"


class Login(NamedTuple):
    user: str
    password: str

    def __repr__(self) -> str:
        return f"Login({self.user!r}, …)"  # so that no log or traceback shows the password


class Place(NamedTuple):
    """It holds no password, so the project file and invitations may keep it."""

    address: str
    endpoint: str = ""  # of an S3 service other than Amazon's
    region: str = ""

    @property
    def kind(self) -> str:
        scheme = _scheme(self.address)
        return S3 if scheme == "s3" else WEBDAV if scheme else FOLDER

    @property
    def id(self) -> str:
        return f"{self.address} {self.endpoint}".strip()


def _scheme(text: str) -> str:
    match = re.match(r"([a-z][a-z0-9+.-]+)://", text, re.IGNORECASE)
    return match[1].lower() if match else ""


def parse_place(address: str, endpoint: str = "", region: str = "") -> Place:
    address, scheme = address.strip(), _scheme(address.strip())
    if not address:
        raise FieldError("address", "Store: give a folder, an https:// address or s3://bucket/prefix.")
    if not scheme:
        return Place(str(Path(address).expanduser().resolve()))
    if scheme != "s3":
        return Place(_web_address(address, "address"))
    if not (match := re.fullmatch(r"([\w.-]+)(/[^@?#]*)?", address[5:])):
        raise FieldError("address", "Store: write an S3 store as s3://bucket/prefix.")
    endpoint = endpoint.strip() or _environment("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
    region = region.strip() or _environment("AWS_REGION", "AWS_DEFAULT_REGION")
    if not re.fullmatch(r"[\w-]*", region, re.ASCII):
        raise FieldError("region", "Region: write it as the service does, such as us-west-2.")
    if endpoint:
        endpoint = _web_address(endpoint if _scheme(endpoint) else f"https://{endpoint}", "endpoint")
    return Place(f"s3://{match[0].rstrip('/')}", endpoint, region)


def login_in(address: str) -> Login | None:
    """The user and password of https://user:password@host, which `parse_place` leaves out."""
    if _scheme(address.strip()) not in ("http", "https") or not (parts := _split(address.strip(), "address")).username:
        return None
    return Login(unquote(parts.username), unquote(parts.password or ""))


def _environment(*names: str) -> str:
    return next((os.environ[name] for name in names if os.environ.get(name)), "")


def _split(text: str, field: str) -> SplitResult:
    try:
        parts = urlsplit(text)
        if parts.hostname and parts.port != 0 and not re.search(r"[\s\\]", parts.netloc):
            return parts
    except ValueError:
        pass
    raise FieldError(field, "Store: that is not a web address, such as https://cloud.example.org/dav/project.")


def _web_address(text: str, field: str) -> str:
    if _scheme(text) not in ("http", "https"):
        raise FieldError(field, "Store: give a folder, an https:// address or s3://bucket/prefix.")
    parts = _split(text, field)
    if parts.scheme == "http" and not _is_loopback(parts.hostname or ""):
        raise FieldError(field, "Store: plain http would show the password to the network. Use https://.")
    if parts.query or parts.fragment:
        raise FieldError(field, "Store: that is the address of a web page. Give the WebDAV address, with no ? or #.")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
