"""The four things that sync asks of a store, and its failures in words that name the remedy."""

import base64
import contextlib
import datetime as dt
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote, urlsplit

from biomass_desktop.sync.address import FOLDER, WEBDAV, Login, Place, parse_place
from biomass_desktop.sync.errors import DamagedInStore, Full, Offline, SyncError, WrongPassword

if TYPE_CHECKING:
    from obstore.store import ClientConfig, ObjectStore, RetryConfig, S3Config, S3Credential

RETRIES = 1  # of one request; the sync as a whole is tried again later

_FULL = r"status code: (507|413)|No space left|os error (28|112|122)\b|quota|StorageFull|InsufficientStorage"
_LOGIN = r"status code: 40[13]|InvalidAccessKeyId|SignatureDoesNotMatch|AccessDenied"
_UNREACHED = r"- HTTP error|error: HTTP error|timed out|response body|status code: (408|429|50[234])"


class Listing(NamedTuple):
    sizes: dict[str, int]  # of its files, by name
    folders: list[str]


class Store:
    def __init__(self, place: Place, login: Login | None = None) -> None:
        self.place = place
        self._login = login
        self._folder = Path(place.address) if place.kind == FOLDER else None
        # The library makes missing WebDAV folders only below its address, so it is given the server's root.
        self._root = f"{unquote(urlsplit(place.address).path)}/".lstrip("/") if place.kind == WEBDAV else ""
        with self._explained():
            self._store = _connect(place, login)

    def list(self, folder: str) -> Listing:
        """One level only, as Nextcloud allows no deeper listing."""
        with self._explained(), contextlib.suppress(_Absent), self._absence():
            found = self._store.list_with_delimiter(self._root + folder)
            sizes = {one["path"].rpartition("/")[2]: one["size"] for one in found["objects"]}
            return Listing(sizes, [path.rstrip("/").rpartition("/")[2] for path in found["common_prefixes"]])
        return Listing({}, [])

    def get(self, path: str, largest: int) -> bytes | None:
        with self._explained(), contextlib.suppress(_Absent), self._absence():
            answer = self._store.get(self._root + path)
            if answer.meta["size"] > largest:
                raise DamagedInStore(f"is over the limit of {largest // 2**20} MB")
            return bytes(answer.bytes())
        return None

    def put(self, path: str, content: bytes) -> None:
        with self._explained():
            self._store.put(self._root + path, content, use_multipart=False)
            if self._folder:
                # The stick may be pulled out the moment that we say "sent".
                with (self._folder / path).open("r+b") as file:
                    os.fsync(file.fileno())

    def delete(self, path: str) -> None:
        with self._explained(), contextlib.suppress(_Absent), self._absence():
            self._store.delete(self._root + path)

    @contextlib.contextmanager
    def _absence(self) -> Iterator[None]:
        from obstore.exceptions import NotFoundError

        try:
            yield
        except (FileNotFoundError, NotFoundError) as error:
            self._require_folder()
            raise _Absent from error

    def _require_folder(self) -> None:
        """A missing folder is a stick that is unplugged, not an empty store."""
        if self._folder and not self._folder.is_dir():
            raise Offline(f"The folder {self._folder} is not there. If it is on a stick or a network, connect that.")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        from obstore.exceptions import BaseError

        self._require_folder()
        try:
            yield
        except (BaseError, OSError, ValueError) as error:
            self._require_folder()
            raise self._trouble(f"{type(error).__name__}: {error}") from None

    def _trouble(self, text: str) -> SyncError:
        where = self.place.address
        text = re.sub(r"https?://\S+", "", text.replace(where, ""))

        def says(pattern: str) -> bool:
            return re.search(pattern, text, re.IGNORECASE) is not None

        if says(_FULL):
            return Full(f"The store {where} is full. Free some space there; your records are safe on this computer.")
        if self._folder:
            cause = re.search(r"[^:]*(?= \(os error)|(?<=\] )[^:]*", text)
            return SyncError(f"The folder {where} cannot be used: {(cause[0] if cause else 'it failed').strip()}.")
        if says("RequestTimeTooSkewed"):
            return SyncError(f"The store {where} refuses this computer because its clock is wrong. Set the clock.")
        if says(f"{_LOGIN}|^Unauthenticated|^PermissionDenied"):
            if not self._login and self.place.kind == WEBDAV:
                return WrongPassword(f"The store {where} needs a user name and password.")
            return WrongPassword(
                f"The store {where} did not accept the user name and password, or gives them no access."
            )
        if says("NoSuchBucket"):
            return SyncError(f"The bucket of {where} does not exist. Make it first, or check its name.")
        if says("certificate"):
            return SyncError(f"The certificate of {where} is not trusted. Check the address and this computer's clock.")
        if says(_UNREACHED):
            return Offline(f"The store {where} cannot be reached.")
        status = re.search(r"status code: (\d{3}[\w ]*)", text)
        answer = f" ({status[1]})" if status else ""
        return SyncError(f"{where} does not answer as a store should{answer}. Check the address.")


class _Absent(Exception):
    pass


def _connect(place: Place, login: Login | None) -> "ObjectStore":
    from obstore.store import HTTPStore, LocalStore, S3Store

    if place.kind == FOLDER:
        return LocalStore(place.address)
    # Checked again, as it may have come in someone else's project file or invitation.
    place = parse_place(*place)
    url = place.address if place.kind == WEBDAV else place.endpoint
    client: ClientConfig = {
        "allow_http": url.startswith("http:"),
        "allow_invalid_certificates": False,
        "connect_timeout": "10s",
        "read_timeout": "60s",
        "timeout": "30min",  # an attachment over one bar of signal
        "user_agent": "biomass",
    }
    retry: RetryConfig = {"max_retries": RETRIES, "retry_timeout": dt.timedelta(seconds=20)}
    if place.kind == WEBDAV:
        if login:
            secret = base64.b64encode(f"{login.user}:{login.password}".encode()).decode()
            client["default_headers"] = {"Authorization": f"Basic {secret}"}
        return HTTPStore(urlsplit(url)._replace(path="").geturl(), client_options=client, retry_config=retry)
    key, secret, token = _s3_keys(place, login)
    bucket, _, prefix = place.address[5:].partition("/")
    config: S3Config = {"region": place.region or "us-east-1", "disable_bulk_delete": True}
    if url:
        config |= {"endpoint": url, "aws_endpoint_url_s3": url}
    credential: S3Credential = {"access_key_id": key, "secret_access_key": secret, "token": token, "expires_at": None}
    # With a provider of our own, the library never goes looking for credentials at a cloud's metadata address.
    return S3Store(
        bucket,
        prefix=prefix or None,
        config=config,
        client_options=client,
        retry_config=retry,
        credential_provider=lambda: credential,
    )


def _s3_keys(place: Place, login: Login | None) -> tuple[str, str, str | None]:
    key, secret = login or (os.environ.get("AWS_ACCESS_KEY_ID"), os.environ.get("AWS_SECRET_ACCESS_KEY"))
    if not key or not secret:
        raise WrongPassword(
            f"The store {place.address} needs an access key and its secret. Give them as its user and password,"
            " or in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if not re.fullmatch(r"[!-~]+", key):
        raise WrongPassword(f"The access key for {place.address} has a space or an accent in it. Copy it again.")
    return key, secret, None if login else os.environ.get("AWS_SESSION_TOKEN") or None
