"""Real WebDAV and S3 servers on loopback, and a line to them that can be measured, slowed, cut or meddled with."""

import contextlib
import http.client
import http.server
import re
import select
import shutil
import socket
import socketserver
import ssl
import subprocess
import threading
import time
from typing import NamedTuple

import pytest

from biomass_desktop.sync.address import Login, parse_place

LOGIN = Login("dana", "s3cret-Pa55")


@contextlib.contextmanager
def rclone(protocol, folder):
    """Yields the server's port. An S3 server has one bucket, named "bucket"."""
    (folder / "bucket").mkdir(parents=True, exist_ok=True)
    program = shutil.which("rclone") or pytest.skip("rclone is not installed; .ci/run installs it")
    if protocol == "s3" and b"\n  s3 " not in subprocess.run([program, "serve", "--help"], capture_output=True).stdout:
        pytest.skip("this rclone cannot serve S3, which came with version 1.65")
    login = ["--auth-key", ",".join(LOGIN)] if protocol == "s3" else ["--user", LOGIN.user, "--pass", LOGIN.password]
    (config := folder / "rclone.conf").touch()
    command = [program, "serve", protocol, folder, "--addr", "127.0.0.1:0", "--config", config, *login]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as server:
        try:
            port = next(int(found[1]) for line in server.stderr if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
            threading.Thread(target=_drain, args=[server.stderr], daemon=True).start()
            yield port
        finally:
            server.kill()


def _drain(stream):
    with contextlib.suppress(ValueError):
        for _ in stream:
            pass


def place_at(protocol, port, prefix):
    server = f"http://127.0.0.1:{port}"
    return (
        parse_place(f"s3://bucket/{prefix}", server) if protocol == "s3" else parse_place(f"{server}/bucket/{prefix}")
    )


class Line(socketserver.ThreadingTCPServer):
    """Passes bytes to a server and back. It fails at a given request or byte, and stays down until it is mended."""

    daemon_threads = True

    def __init__(self, server_port):
        super().__init__(("127.0.0.1", 0), None)
        self.server_port, self.port = server_port, self.server_address[1]
        self.mend()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def mend(self):
        self.requests = self.bytes = 0
        self.cut_at, self.answer_lost = None, False
        self.bytes_a_second = self.last_byte = None
        self.stalls = False  # at its last byte, where it would otherwise drop

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def _is_down(self, *, asking):
        if self.cut_at is None:
            return False
        return self.requests > self.cut_at or (self.requests == self.cut_at and not (asking and self.answer_lost))

    def finish_request(self, client, _address):
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.server_port)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select([client, server], [], [])[0][0]
                data = source.recv(8192 if self.bytes_a_second else 65536)
                if source is client and re.match(rb"[A-Z]+ /\S* HTTP/1", data):
                    self.requests += 1
                if not data or self._is_down(asking=source is client):
                    return
                if self.last_byte is not None and self.bytes + len(data) > self.last_byte:
                    self.last_byte = 0
                    while self.stalls:
                        time.sleep(0.01)
                    return
                if self.bytes_a_second:
                    time.sleep(len(data) / self.bytes_a_second)
                self.bytes += len(data)
                (server if source is client else client).sendall(data)


class Asked(NamedTuple):
    method: str
    path: str
    headers: dict
    body: bytes


class Answer(NamedTuple):
    status: int
    headers: dict = {}  # noqa: RUF012
    body: bytes = b""


def page(status=200):
    return Answer(
        status, {"Content-Type": "text/html", "ETag": '"1"'}, b"<!DOCTYPE html><p>Welcome to the Pine Inn<br>"
    )


class Proxy(http.server.ThreadingHTTPServer):
    """Passes each request to a server, unless `meddle(asked)` gives an answer of its own."""

    def __init__(self, server_port, tls_folder=None):
        super().__init__(("127.0.0.1", 0), _Passing)
        self.upstream, self.port = server_port, self.server_address[1]
        self.meddle, self.asked = lambda _: None, []
        if tls_folder:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(tls_folder / "certificate.pem", tls_folder / "key.pem")
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        pass  # a client that hangs up

    def forward(self, asked):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.upstream)) as server:
            server.request(asked.method, asked.path, asked.body, asked.headers)
            answer = server.getresponse()
            kept = {name: value for name, value in answer.getheaders() if name.lower() not in _OF_ONE_HOP}
            return Answer(answer.status, kept, answer.read())


_OF_ONE_HOP = ("content-length", "transfer-encoding", "connection")


class _Passing(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if len(body) < int(self.headers.get("Content-Length", 0)):
            return  # the line dropped
        self.server.asked.append(asked := Asked(self.command, self.path, dict(self.headers), body))
        status, headers, body = self.server.meddle(asked) or self.server.forward(asked)
        self.send_response_only(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_DELETE = do_PROPFIND = do_MKCOL = answer

    def do_CONNECT(self):
        """As an office's proxy does for https, but only ever to our own server."""
        self.server.asked.append(Asked(self.command, self.path, dict(self.headers), b""))
        self.close_connection = True
        with socket.create_connection(("127.0.0.1", self.server.upstream)) as server:
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            ends = [self.connection, server]
            while data := (source := select.select(ends, [], [])[0][0]).recv(65536):
                ends[source is self.connection].sendall(data)
