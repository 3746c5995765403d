"""A store in an S3 bucket, at Amazon or at any service that speaks its protocol."""

import datetime as dt
import os
import re
from urllib.parse import quote, urlencode

import httpx2
from requests_aws4auth import AWS4Auth

from biomass_desktop.sync.address import Login, Place
from biomass_desktop.sync.backends.base import Listing, Moved, Write
from biomass_desktop.sync.backends.web import Answered, Web, is_html
from biomass_desktop.sync.errors import Forbidden, Offline, SyncError, WrongPassword, full, too_large


def sign(request: httpx2.Request, content: bytes, auth: AWS4Auth, now: dt.datetime) -> None:
    """The library signs a copy, since it needs the whole body and a path that is not empty."""
    url = request.url.copy_with(raw_path=request.url.raw_path)
    headers = {"x-amz-date": f"{now:%Y%m%dT%H%M%SZ}"}
    request.headers.update(auth(httpx2.Request(request.method, url, headers=headers, content=content)).headers)


def _address(place: Place, bucket: str, region: str) -> str:
    """A service that wants the bucket in the host's name has it in its endpoint."""
    is_named = os.environ.get("AWS_VIRTUAL_HOSTED_STYLE_REQUEST", "").lower() in ("1", "true", "on", "yes", "y")
    if place.endpoint and is_named:
        return place.endpoint
    return f"{place.endpoint or f'https://s3.{region}.amazonaws.com'}/{bucket}"


class Bucket:
    def __init__(self, place: Place, login: Login | None) -> None:
        region = place.region or "us-east-1"
        bucket, _, prefix = place.address[5:].partition("/")
        self._address = _address(place, bucket, region)
        self._prefix = "".join(f"{name}/" for name in prefix.split("/") if name)
        key, secret, token = _keys(place, login)

        def authorize(client: httpx2.Client, request: httpx2.Request, content: bytes) -> httpx2.Response:
            # A signer for each request, as several threads ask at once and it changes its key at midnight.
            sign(request, content, AWS4Auth(key, secret, region, "s3", session_token=token), dt.datetime.now(dt.UTC))
            return client.send(request, stream=True)

        self._web = Web(place.address, self._address, authorize)

    def _url(self, path: str) -> str:
        return f"{self._address}/{quote(self._prefix + path)}"

    def list(self, folder: str) -> Listing:
        found = Listing({}, [])
        query = {"delimiter": "/", "list-type": "2", "prefix": f"{self._prefix}{folder}/"}
        while True:
            with self._web.request("GET", f"{self._address}?{urlencode(query, quote_via=quote)}") as response:
                if response.status_code != 200:
                    raise self._trouble(response)
                page = self._web.xml(response)
                if page is None or page.tag.rpartition("}")[2] != "ListBucketResult":
                    raise self._web.trouble(response)
            for entry in page.iterfind("{*}Contents"):
                size = entry.findtext("{*}Size", "")
                if name := entry.findtext("{*}Key", "").rpartition("/")[2]:
                    found.sizes[name] = int(size) if size.isdecimal() else 0
            prefixes = page.iterfind("{*}CommonPrefixes/{*}Prefix")
            found.folders.extend((one.text or "").rstrip("/").rpartition("/")[2] for one in prefixes)
            token = page.findtext("{*}NextContinuationToken")
            if not token or token == query.get("continuation-token"):
                return found
            query["continuation-token"] = token

    def read(self, path: str, start: int, write: Write) -> bool:
        return self._web.download(self._url(path), start, write, self._unless_absent)

    def put(self, path: str, content: bytes, moved: Moved) -> None:
        with self._web.request("PUT", self._url(path), content=content, moved=moved) as response:
            if not response.is_success:
                raise self._trouble(response)
            is_receipt = "ETag" in response.headers and not self._web.body(response).strip()
        if not is_receipt or response.history:
            self._web.confirm(self._url(path), content, self._unless_absent, Answered(response))

    def delete(self, path: str) -> None:
        with self._web.request("DELETE", self._url(path)) as response:
            is_done = response.status_code == 204 or (response.is_success and not is_html(response))
            if not is_done and (error := self._unless_absent(response)):
                raise error

    def close(self) -> None:
        self._web.close()

    def _unless_absent(self, response: httpx2.Response) -> SyncError | None:
        code = self._code(response)
        return None if response.status_code == 404 and code != "NoSuchBucket" else self._explain(response, code)

    def _trouble(self, response: httpx2.Response) -> SyncError:
        return self._explain(response, self._code(response))

    def _code(self, response: httpx2.Response) -> str:
        answer = self._web.xml(response)
        return "" if answer is None else answer.findtext("{*}Code", "")

    def _explain(self, response: httpx2.Response, code: str) -> SyncError:
        """S3 gives each kind of error a code, which says more than the status does."""
        where = self._web.where
        error: SyncError
        match code:
            case "InvalidAccessKeyId" | "SignatureDoesNotMatch" | "ExpiredToken" | "InvalidToken":
                error = WrongPassword(f"The store {where} did not accept the access key and its secret.")
            case "AccessDenied" | "AllAccessDisabled":
                error = Forbidden(f"The access key needs permission to list, get, put and delete in {where}.")
            case "RequestTimeTooSkewed":
                error = SyncError(f"The store {where} refuses this computer because its clock is wrong. Set the clock.")
            case "NoSuchBucket":
                error = SyncError(f"The bucket of {where} does not exist. Make it first, or check its name.")
            case "PermanentRedirect" | "AuthorizationHeaderMalformed" | "IllegalLocationConstraintException":
                region = response.headers.get("x-amz-bucket-region", "")
                advice = f"Give {region} as its region." if region else "Check its region."
                error = SyncError(f"The bucket of {where} is in another region. {advice}")
            case "QuotaExceeded" | "XMinioStorageFull" | "XMinioAdminBucketQuotaExceeded":
                error = full(where)
            case "EntityTooLarge":
                error = too_large(where)
            case "RequestTimeout" | "IncompleteBody":
                error = Offline(f"The line to {where} stopped moving.")
            case _:
                error = self._web.trouble(response)
        error.__cause__ = Answered(response, code)
        return error


def _keys(place: Place, login: Login | None) -> tuple[str, str, str]:
    key, secret = login or (os.environ.get("AWS_ACCESS_KEY_ID"), os.environ.get("AWS_SECRET_ACCESS_KEY"))
    if not key or not secret:
        raise WrongPassword(
            f"The store {place.address} needs an access key and its secret. Give them as its user and password,"
            " or in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if not re.fullmatch(r"[!-~]+", key):
        raise WrongPassword(f"The access key for {place.address} has a space or an accent in it. Copy it again.")
    return key, secret, "" if login else os.environ.get("AWS_SESSION_TOKEN", "").strip()
