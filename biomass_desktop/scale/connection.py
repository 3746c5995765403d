"""The cable to the indicator: a serial port or a TCP connection."""

import socket
from contextlib import suppress
from typing import Protocol

from biomass_desktop.errors import Refused
from biomass_desktop.scale.port_errors import cause_of, is_unsupported_setting
from biomass_desktop.scale.settings import Settings

WAIT_SECONDS = 0.05
_CONNECT_SECONDS = 3.0
_WRITE_SECONDS = 1.0


class Connection(Protocol):
    """`read` and `write` raise OSError once the line is lost."""

    def read(self) -> bytes:
        """What has arrived, waiting at most WAIT_SECONDS."""

    def write(self, data: bytes) -> None: ...

    def change_to(self, settings: Settings) -> bool:
        """Take up another baud rate, parity and number of data bits. False if the line has no such setting."""

    def close(self) -> None: ...


def open_connection(settings: Settings, seconds: float = _CONNECT_SECONDS) -> Connection:
    try:
        if settings.address:
            return _Network(settings.address, min(seconds, _CONNECT_SECONDS))
        return _Serial(settings)
    except Exception as error:  # pyserial lets each system's own error types through.
        raise Refused(f"Cannot connect to {settings.port}: {cause_of(error)}.") from error


def serial_ports() -> list[tuple[str, str]]:
    """This computer's serial ports as (port, description), COM2 before COM10."""
    from serial.tools.list_ports import comports

    return [(port.device, "" if port.description == "n/a" else port.description) for port in sorted(comports())]


class _Serial:
    def __init__(self, settings: Settings) -> None:
        import serial

        def port(bits: int, parity: str) -> serial.Serial:
            return serial.Serial(
                settings.port,
                settings.baud,
                bits,
                parity,
                timeout=WAIT_SECONDS,
                write_timeout=_WRITE_SECONDS,
                exclusive=True,  # Two readers would each get pieces of the frames.
            )

        try:
            self._port = port(settings.bits, settings.parity[0].upper())
        except Exception as error:
            if not is_unsupported_setting(error) or settings.bits == 8 or settings.parity == "none":
                raise
            # Some ports have no 7-bit mode. Seven bits and parity arrive just as eight bits do.
            self._port = port(8, "N")

    def read(self) -> bytes:
        return self._port.read(self._port.in_waiting or 1)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def change_to(self, settings: Settings) -> bool:
        # Each assignment applies all three values, so only the last one must succeed.
        with suppress(Exception):
            self._port.bytesize = settings.bits
        with suppress(Exception):
            self._port.parity = settings.parity[0].upper()
        try:
            self._port.baudrate = settings.baud
            self._port.reset_input_buffer()
        except Exception:  # If the port has gone, the next read says so.
            return False
        return True

    def close(self) -> None:
        self._port.close()


class _Network:
    """A plain socket: pyserial's own drops the first bytes and the last, and hides why it failed."""

    def __init__(self, address: tuple[str, int], seconds: float) -> None:
        self._socket = socket.create_connection(address, seconds)
        self._socket.settimeout(WAIT_SECONDS)

    def read(self) -> bytes:
        try:
            data = self._socket.recv(4096)
        except TimeoutError:
            return b""
        if not data:
            raise ConnectionResetError
        return data

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def change_to(self, settings: Settings) -> bool:
        return False

    def close(self) -> None:
        self._socket.close()
