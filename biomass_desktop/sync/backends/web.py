"""What WebDAV and S3 share: one HTTP request, with its proxy, time-outs and redirects, and what its failure means."""

import contextlib
import datetime as dt
import email.utils
import re
import socket
import ssl
import sys
import threading
import urllib.request
import weakref
from collections.abc import Callable, Iterator, Mapping
from xml.etree import ElementTree

import httpx2

from biomass_desktop.sync.backends.base import Moved, Write, unheard
from biomass_desktop.sync.errors import Busy, Forbidden, Offline, Portal, SyncError, WrongPassword, full, too_large

RETRIES = 1  # of a request whose connection was closed; the sync as a whole is tried again later
CONNECT_S = 15.0
STALL_S = 60.0  # with no byte moving either way
SLOWEST = 4000  # bytes a second, at which what has left this program may still be on its way

_PIECE = 2**14
_MOST_IN_FLIGHT = 2**20
_MOST_REDIRECTS = 5
_LARGEST_ANSWER = 64 * 2**20
_LONGEST_WAIT_S = 3600
_CLOSED = (httpx2.ReadError, httpx2.WriteError, httpx2.RemoteProtocolError)
# Servers put stray files' names into XML as they are.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(x0*1?[0-9a-f]|0*([12]?\d|3[01]));", re.IGNORECASE)


class Answered(Exception):
    """What a server said, as the cause of a `SyncError` in the log."""

    def __init__(self, response: httpx2.Response, detail: str = "") -> None:
        request, kind = response.request, response.headers.get("Content-Type", "no content type")
        super().__init__(f"{request.method} {request.url.path}: {response.status_code}, {kind} {detail}".strip())


class Body:
    """Sent in small pieces, so that the time-out is for a line that has stopped and not for one that is slow."""

    def __init__(self, content: bytes, moved: Moved) -> None:
        self._content, self._moved = content, moved

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self._content), _PIECE):
            yield self._content[start : start + _PIECE]
            self._moved(min(start + _PIECE, len(self._content)))


# Sends the request, with the store's login.
Authorize = Callable[[httpx2.Client, httpx2.Request, bytes], httpx2.Response]


class Web:
    def __init__(self, where: str, url: str, authorize: Authorize) -> None:
        """`where` names the store to the user. Only the host of `url` is ever given the login."""
        self.where, self._authorize = where, authorize
        try:
            self._home = httpx2.URL(url)
        except httpx2.InvalidURL as error:
            raise SyncError(f"{where} is not a web address.") from error
        self._clients: dict[tuple[str, bytes], httpx2.Client] = {}
        self._lock = threading.Lock()
        self.close = weakref.finalize(self, _close, self._clients)

    @contextlib.contextmanager
    def request(
        self, method: str, url: str, headers: Mapping[str, str] = {}, content: bytes = b"", moved: Moved = unheard
    ) -> Iterator[httpx2.Response]:
        """The answer after any redirects, with its body yet to be read."""
        try:
            target, history = httpx2.URL(url), list[httpx2.Response]()
            while True:
                with contextlib.closing(self._send(method, target, headers, content, moved)) as response:
                    if response.has_redirect_location:
                        history.append(response)
                        target = self._redirected(response, len(history))
                        continue
                    if not self._is_home(target) and not response.is_success:
                        raise self.portal() from Answered(response, f"at {target.host}")
                    response.history = history
                    yield response
                    # A connection whose answer was read to its end serves the next request too.
                    if not response.is_stream_consumed:
                        self.body(response)
                    return
        except (httpx2.HTTPError, httpx2.InvalidURL, ssl.SSLError, UnicodeError) as error:
            raise self._unreached(error) from error

    def _send(
        self, method: str, url: httpx2.URL, headers: Mapping[str, str], content: bytes, moved: Moved
    ) -> httpx2.Response:
        # The system, a virus scanner or a proxy may take the last bytes long before the server has them.
        answer_s = STALL_S + min(len(content), _MOST_IN_FLIGHT) / SLOWEST
        timeout = {"connect": CONNECT_S, "write": STALL_S, "read": answer_s, "pool": None}
        headers = {"User-Agent": "biomass", **headers, **({"Content-Length": str(len(content))} if content else {})}
        client, left = self._client(url), RETRIES
        while True:
            body = Body(content, moved) if content else None
            request = httpx2.Request(method, url, headers=headers, content=body, extensions={"timeout": timeout})
            try:
                if self._is_home(url):
                    return self._authorize(client, request, content)
                return client.send(request, stream=True)
            except _CLOSED:
                if (left := left - 1) < 0:
                    raise

    def _is_home(self, url: httpx2.URL) -> bool:
        same_port = (url.scheme, url.port) == (self._home.scheme, self._home.port)
        return url.host == self._home.host and (same_port or url.scheme == "https")

    def _redirected(self, response: httpx2.Response, count: int) -> httpx2.URL:
        asked, method, status = response.request.url, response.request.method, response.status_code
        target = asked.join(response.headers["Location"]).copy_with(userinfo=b"")
        if (target.host, target.scheme, asked.scheme) == (asked.host, "http", "https"):
            # A server behind another that ends TLS does not know its own address.
            target = target.copy_with(scheme="https", port=asked.port)
        # Some services hand out their files from another host, which needs no login.
        is_download = method in ("GET", "HEAD")
        may_go = self._is_home(target) or (is_download and target.scheme == "https")
        if may_go and count <= _MOST_REDIRECTS and (is_download or status != 303):
            return target
        cause = Answered(response, f"to {target.copy_with(query=None)}")
        if count > _MOST_REDIRECTS:
            raise SyncError(f"{self.where} redirects in a circle. Check the address.") from cause
        if status in (302, 303):
            raise self.portal(f" The request was redirected to {target.host}.") from cause
        raise SyncError(
            f"{self.where} redirects to {target.scheme}://{target.netloc.decode()}, which was not given your password."
            " If the store has moved there, add it under its new address."
        ) from cause

    def _client(self, url: httpx2.URL) -> httpx2.Client:
        with self._lock:
            if (key := (url.scheme, url.netloc)) not in self._clients:
                self._clients[key] = httpx2.Client(transport=_transport(url), trust_env=False)
            return self._clients[key]

    def download(
        self, url: str, start: int, write: Write, trouble: Callable[[httpx2.Response], SyncError | None]
    ) -> bool:
        """`trouble` explains a refusal, or gives None for a file that is not there."""
        with self.request("GET", url, {"Range": f"bytes={start}-"} if start else {}) as response:
            if start and response.status_code == 416:
                return True
            if response.status_code not in (200, 206):
                if error := trouble(response):
                    raise error
                return False
            skip = start if response.status_code == 200 else 0  # not every server can resume
            may_be_page = response.status_code == 200 and is_html(response)
            for piece in response.iter_bytes():
                if may_be_page and piece.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
                    raise self.portal() from Answered(response)
                may_be_page = False
                if len(piece) > skip:
                    write(piece[skip:])
                skip = max(skip - len(piece), 0)
        return True

    def confirm(
        self, url: str, content: bytes, trouble: Callable[[httpx2.Response], SyncError | None], answer: Answered
    ) -> None:
        """Read back a file whose upload got an answer that a portal might have given."""
        place = 0

        def compare(piece: bytes) -> None:
            nonlocal place
            if content[place : place + len(piece)] != piece:
                raise self.portal() from answer
            place += len(piece)

        if not self.download(url, 0, compare, trouble) or place != len(content):
            raise self.portal() from answer

    def body(self, response: httpx2.Response) -> bytes:
        content = bytearray()
        for piece in response.iter_bytes():
            content += piece
            if len(content) > _LARGEST_ANSWER:
                raise self.not_a_store(response) from Answered(response, "without end")
        return bytes(content)

    def xml(self, response: httpx2.Response) -> ElementTree.Element | None:
        text = _NOT_XML.sub("\x7f", self.body(response).decode("utf-8-sig", "replace")).lstrip()
        with contextlib.suppress(ElementTree.ParseError):
            return None if "<!ENTITY" in text else ElementTree.fromstring(text)
        return None

    def portal(self, more: str = "") -> Portal:
        return Portal(
            f"Something other than the store answered for {self.where}.{more} If this network has a sign-in page,"
            " as in a hotel, open a browser and sign in. Otherwise check the address."
        )

    def not_a_store(self, response: httpx2.Response) -> SyncError:
        return SyncError(f"{self.where} does not answer as a store should ({_status(response)}). Check the address.")

    def trouble(self, response: httpx2.Response) -> SyncError:
        """What an unexpected answer means, by its status."""
        error = self._by_status(response)
        error.__cause__ = Answered(response)
        return error

    def _by_status(self, response: httpx2.Response) -> SyncError:
        where, status = self.where, response.status_code
        match status:
            case 401:
                return WrongPassword(f"The store {where} did not accept the user name and password.")
            case 403:
                return Forbidden(
                    f"Access to {where} was refused. If this network has a sign-in page, open a browser and sign in."
                    " Otherwise ask for permission to read and edit that folder."
                )
            case 407:
                return _proxy_refused(where)
            case 413:
                return too_large(where)
            case 507:
                return full(where)
            case 423:
                return Busy(f"A file in {where} is locked for now. Sync will try again.", _retry_after(response))
            case 429 | 503:
                message = f"The store {where} is busy or under maintenance. Sync will try again."
                return Busy(message, _retry_after(response))
            case 408 | 502 | 504:
                return Offline(f"The store {where} cannot be reached.")
            case 500:
                return SyncError(f"The server of {where} failed ({_status(response)}). If it goes on, tell its owner.")
        is_page = response.is_success and is_html(response)
        return self.portal() if status == 511 or is_page else self.not_a_store(response)

    def _unreached(self, error: BaseException) -> SyncError:
        where = self.where
        causes = list(_causes(error))
        if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
            return SyncError(
                f"This computer does not trust the certificate of {where}. If this network has a sign-in page, open a"
                " browser and sign in. Otherwise check the address and this computer's clock, or have the server's"
                " certificate added to those that the system trusts."
            )
        if isinstance(error, httpx2.ProxyError):
            return _proxy_refused(where)
        if isinstance(error, httpx2.ReadTimeout | httpx2.WriteTimeout):
            return Offline(f"The line to {where} stopped moving.")
        if isinstance(error, _CLOSED):
            return Offline(f"The line to {where} dropped.")
        if isinstance(error, httpx2.ConnectError) and any(type(cause) is ssl.SSLError for cause in causes):
            return SyncError(f"{where} does not answer over https. Check the address and its port.")
        if isinstance(error, httpx2.NetworkError | httpx2.TimeoutException):
            return Offline(f"The store {where} cannot be reached.")
        return SyncError(f"{where} does not answer as a store should. Check the address.")


def is_html(response: httpx2.Response) -> bool:
    return response.headers.get("Content-Type", "").partition(";")[0].strip().lower() == "text/html"


def _status(response: httpx2.Response) -> str:
    return f"{response.status_code} {httpx2.codes.get_reason_phrase(response.status_code)}".strip()


def _proxy_refused(where: str) -> SyncError:
    return SyncError(f"This network's proxy did not pass the request on to {where}. Check the system's proxy settings.")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _retry_after(response: httpx2.Response) -> float:
    """In seconds. A date is measured against the server's own clock, as ours may be wrong."""
    text, date = response.headers.get("Retry-After", "0"), email.utils.parsedate_to_datetime
    try:
        if text.isdecimal():
            return min(int(text), _LONGEST_WAIT_S)
        now = date(response.headers["Date"]) if "Date" in response.headers else dt.datetime.now(dt.UTC)
        return min(max((date(text) - now).total_seconds(), 0), _LONGEST_WAIT_S)
    except (ValueError, TypeError):
        return 0


def _transport(url: httpx2.URL) -> httpx2.HTTPTransport:
    """The library checks certificates against the system's trust store."""
    options: list[tuple[int, int, int]] = []
    if sys.platform in ("linux", "darwin") and hasattr(socket, "TCP_NOTSENT_LOWAT"):
        # Else the system takes megabytes at once, and a slow line looks like one that has stopped.
        options.append((socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 2 * _PIECE))
    # Plain http is only ever to this computer, and a proxy would see its password.
    is_secure = url.scheme == "https"
    proxies = urllib.request.getproxies() if is_secure and not urllib.request.proxy_bypass(url.netloc.decode()) else {}
    proxy = proxies.get("https") or proxies.get("all")
    if proxy and "://" not in proxy:
        proxy = f"http://{proxy}"
    try:
        trust = True if is_secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # loading certificates takes a while
        return httpx2.HTTPTransport(verify=trust, proxy=proxy, socket_options=options)
    except OSError as error:
        raise SyncError("The system's trusted certificates cannot be read. Check SSL_CERT_FILE.") from error
    except (ImportError, ValueError, httpx2.InvalidURL):
        # The cause is left out of the log, as it may quote the proxy's password.
        raise SyncError("The system's proxy cannot be used. Sync needs an HTTP proxy, not SOCKS.") from None


def _close(clients: Mapping[tuple[str, bytes], httpx2.Client]) -> None:
    for client in clients.values():
        client.close()
