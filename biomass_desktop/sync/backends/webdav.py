"""A store on a WebDAV server (RFC 4918): PROPFIND, GET, PUT, MKCOL and DELETE."""

import re
from collections.abc import Sequence
from urllib.parse import quote, unquote, urlsplit
from xml.etree.ElementTree import Element

import httpx2

from biomass_desktop.sync.address import Login, Place
from biomass_desktop.sync.backends.base import Listing, Moved, Write
from biomass_desktop.sync.backends.web import Answered, Web, is_html
from biomass_desktop.sync.errors import SyncError, WrongPassword

_PROPFIND = b'<?xml version="1.0"?><propfind xmlns="DAV:"><prop><resourcetype/><getcontentlength/></prop></propfind>'
_NO_PARENT = (403, 404, 409, 500)  # the RFC says 409, and servers say any of these

# Kept from one sync to the next, which saves each a refused request.
_digests: dict[tuple[str, Login], httpx2.DigestAuth] = {}


class _Login:
    """Basic at first, as most servers take it, and Digest once a server has asked for that."""

    def __init__(self, address: str, login: Login | None) -> None:
        self._address, self._login = address, login

    def __call__(self, client: httpx2.Client, request: httpx2.Request, _: bytes) -> httpx2.Response:
        if not self._login:
            return client.send(request, stream=True)
        digest = _digests.get(key := (self._address, self._login))
        response = client.send(request, auth=digest or httpx2.BasicAuth(*self._login), stream=True)
        if response.status_code == 401 and ("digest" in _schemes(response)) != bool(digest):
            response.close()
            request.headers.pop("Authorization", None)
            if not _digests.pop(key, None):
                _digests[key] = httpx2.DigestAuth(*self._login)
            response = client.send(request, auth=_digests.get(key) or httpx2.BasicAuth(*self._login), stream=True)
        return response


def _schemes(response: httpx2.Response) -> set[str]:
    challenges = re.sub(r'"[^"]*"', "", response.headers.get("WWW-Authenticate", ""))
    return set(re.findall(r"(?:^|,)\s*([a-z]+)(?=\s|,|$)", challenges.lower()))


class WebDav:
    def __init__(self, place: Place, login: Login | None, folders: set[str]) -> None:
        address = urlsplit(place.address)
        self._server = f"{address.scheme}://{address.netloc}"
        self._root = [unquote(name, errors="surrogateescape") for name in address.path.split("/") if name]
        self._has_login, self._folders = bool(login), folders
        self._web = Web(place.address, self._server, _Login(place.address, login))

    def _names(self, path: str) -> list[str]:
        return [*self._root, *filter(None, path.split("/"))]

    def _url(self, names: Sequence[str]) -> str:
        return "/".join([self._server, *(quote(name, safe="@", errors="surrogateescape") for name in names)])

    def list(self, folder: str) -> Listing:
        names, found = self._names(folder), Listing({}, [])
        headers = {"Depth": "1", "Content-Type": "text/xml"}
        # With its slash, as many servers redirect a folder that is named without one.
        with self._web.request("PROPFIND", f"{self._url(names)}/", headers, _PROPFIND) as response:
            if response.status_code == 404:
                self._folders.discard(folder)
                return found
            answer = self._web.xml(response) if response.status_code in (200, 207) else None
            if answer is None or answer.tag != "{DAV:}multistatus":
                raise self._trouble(response)
        for entry in answer.iterfind("{DAV:}response"):
            name = unquote(entry.findtext("{DAV:}href", "").strip().rstrip("/").rpartition("/")[2])
            # A server may give the properties in several groups, each with a status of its own.
            groups = [group for group in entry.iterfind("{DAV:}propstat") if _is_found(group)]
            if any(group.find(".//{DAV:}collection") is not None for group in groups):
                if name != names[-1]:
                    found.folders.append(name)
            elif groups:
                sizes = (group.findtext(".//{DAV:}getcontentlength", "").strip() for group in groups)
                found.sizes[name] = next((int(size) for size in sizes if size.isdecimal()), 0)
        self._folders.add(folder)
        return found

    def read(self, path: str, start: int, write: Write) -> bool:
        return self._web.download(self._url(self._names(path)), start, write, self._unless_absent)

    def put(self, path: str, content: bytes, moved: Moved) -> None:
        names, folder = self._names(path), path.rpartition("/")[0]
        was_known = folder in self._folders
        if not was_known:
            self._make(names[:-1])
        with self._web.request("PUT", self._url(names), content=content, moved=moved) as response:
            is_gone = was_known and response.status_code in _NO_PARENT
            if not response.is_success and not is_gone:
                raise self._trouble(response)
        if is_gone:
            self._folders.discard(folder)
            self.put(path, content, moved)
            return
        if response.status_code not in (201, 204) or response.history:
            self._web.confirm(self._url(names), content, self._unless_absent, Answered(response))
        self._folders.add(folder)

    def _make(self, names: Sequence[str]) -> None:
        """Any other refusal, such as for a folder that exists, is left for the PUT to explain."""
        if names and self._mkcol(names) in (404, 409):
            self._make(names[:-1])
            self._mkcol(names)

    def _mkcol(self, names: Sequence[str]) -> int:
        with self._web.request("MKCOL", f"{self._url(names)}/") as response:
            if response.status_code in (401, 429, 503, 507, 511):
                raise self._trouble(response)
            return response.status_code

    def delete(self, path: str) -> None:
        with self._web.request("DELETE", self._url(self._names(path))) as response:
            is_done = response.status_code in (202, 204, 404) or (response.status_code == 200 and not is_html(response))
            if not is_done:
                raise self._trouble(response)

    def close(self) -> None:
        self._web.close()

    def _unless_absent(self, response: httpx2.Response) -> SyncError | None:
        return None if response.status_code in (404, 410) else self._trouble(response)

    def _trouble(self, response: httpx2.Response) -> SyncError:
        error, where = self._web.trouble(response), self._web.where
        if response.status_code == 401:
            schemes = _schemes(response)
            if schemes and not schemes & {"basic", "digest"}:
                kinds = " or ".join(sorted(map(str.upper, schemes)))
                error = WrongPassword(f"The store {where} asks for a login by {kinds}. Sync knows Basic and Digest.")
            elif not self._has_login:
                error = WrongPassword(f"The store {where} needs a user name and password.")
            error.__cause__ = Answered(response)
        return error


def _is_found(group: Element) -> bool:
    return group.findtext("{DAV:}status", "HTTP/1.1 200").split()[1:2] == ["200"]
