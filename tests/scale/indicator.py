"""Frames as indicators send them, and an indicator on a loopback socket."""

import socket
import threading
import time


def toledo(count, *, checksum=True, short=False, motion=False, point=2, flags=0, tare=0, pad="0", unit=0):
    status = bytes([0x28 | point, 0x20 | flags | 8 * motion, 0x20 | unit])
    digits = f"{count:{pad}>6}" + ("" if short else f"{tare:{pad}>6}")
    frame = b"\x02" + status + digits.encode() + b"\r"
    return frame + bytes([-sum(frame) & 0x7F]) if checksum else frame


def fairbanks(count, *, decimals=0, unit=0):
    width = 5 if decimals else 6
    frame = b"\x02" + bytes([0x2A + decimals, 0x20, 0x20 | unit]) + f"{count:0{width}}{0:0{width}}\r".encode()
    return frame + bytes([sum(frame) & 0x7F])


def text_frame(name, count, motion=False):
    return {
        "rice-lake": f"\x02 {count:>7}LG{'M' if motion else ' '}\r\n",
        "sma": f"\n 1G{'M' if motion else ' '} {count:>10}lb \r",
        "cardinal": f" {count:06}lbG{'MO' if motion else '  '}\r",
        "cardinal-738": f"\r+{count:06}.{'m' if motion else ' '} lb g  \x03",
        "cardinal-sb200": f"\r {count:06}.{'M' if motion else ' '}lbG\x03",
        "weigh-tronix": f" G+{count:06} lb\r\n",
        "a-and-d": f"{'US' if motion else 'ST'},+{count:08} lb\r\n",
        "plain": f"{'US' if motion else 'ST'},GS,{count:>7} lb\r\n",
    }[name].encode()


def frame(name, count, motion=False):
    return toledo(count, motion=motion) if name == "toledo" else text_frame(name, count, motion)


def with_parity(data, odd=False):
    return bytes(byte | (byte.bit_count() + odd) % 2 << 7 for byte in data)


def until(condition):
    deadline = time.monotonic() + 20
    while not (result := condition()):
        assert time.monotonic() < deadline, "never happened"
        time.sleep(0.005)
    return result


class Indicator:
    """Repeats `sending` to whoever connects; if `polled`, only in answer to SMA's request."""

    def __init__(self, sending=b"", *, polled=False, port=0):
        self.sending = sending
        self.once = b""  # sent in one piece, before the next repeat
        self.connections = 0
        self._polled = polled
        self._server = socket.create_server(("127.0.0.1", port))
        self._server.settimeout(0.02)
        self.number = self._server.getsockname()[1]
        self.port = f"socket://127.0.0.1:{self.number}"
        self._off, self._pulled = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._off.set()
        self._thread.join()
        self._server.close()

    def pull_cable(self):
        self._pulled.set()

    def _serve(self):
        while not self._off.is_set():
            try:
                with self._server.accept()[0] as client:
                    self.connections += 1
                    self._talk(client)
            except OSError:
                continue

    def _talk(self, client):
        client.settimeout(0.02)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while not self._off.is_set() and not self._pulled.is_set():
            try:
                if not (asked := client.recv(3)):
                    return
            except TimeoutError:
                asked = b""
            if asked == b"\nW\r" or not self._polled:
                sending = self.sending
                if self.once:
                    client.sendall(self.once)
                    self.once = b""
                for byte in sending:
                    client.sendall(bytes([byte]))
        self._pulled.clear()
