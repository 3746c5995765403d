"""Real WebDAV and S3 servers on loopback, and a line to them that can be cut or measured."""

import contextlib
import os
import re
import select
import shutil
import socket
import socketserver
import subprocess
import sysconfig
import threading

from biomass_desktop.sync.address import Login, parse_place

LOGIN = Login("dana", "s3cret-Pa55")


@contextlib.contextmanager
def rclone(protocol, folder):
    """Yields the server's port. An S3 server has one bucket, named "bucket"."""
    (folder / "bucket").mkdir(parents=True, exist_ok=True)
    program = shutil.which("rclone", path=sysconfig.get_path("scripts")) or "rclone"
    login = ["--auth-key", ",".join(LOGIN)] if protocol == "s3" else ["--user", LOGIN.user, "--pass", LOGIN.password]
    command = [program, "serve", protocol, folder, "--addr", "127.0.0.1:0", "--config", os.devnull, *login]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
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
    """Passes bytes to a server and back. It drops at a given request, and stays down until it is mended."""

    daemon_threads = True

    def __init__(self, server_port):
        super().__init__(("127.0.0.1", 0), None)
        self.server_port, self.port = server_port, self.server_address[1]
        self.mend()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def mend(self):
        self.requests = self.bytes = 0
        self.cut_at, self.answer_lost = None, False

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
                data = source.recv(65536)
                if source is client and re.match(rb"[A-Z]+ /\S* HTTP/1", data):
                    self.requests += 1
                if not data or self._is_down(asking=source is client):
                    return
                self.bytes += len(data)
                (server if source is client else client).sendall(data)
