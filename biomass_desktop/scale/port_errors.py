"""Why a port or a network indicator cannot be opened, and what to do about it."""

import errno
import re
import socket

_ACCESS_DENIED, _DEVICE_FAULT, _BAD_PARAMETER, _DEVICE_TIMEOUT = 5, 31, 87, 121  # Windows's own numbers
_NO_DEVICE = (2, 3, 433, 1167)

_DRIVER = (
    "the USB adapter's driver failed. Unplug the adapter and plug it in again. If that does not help, install another"
    " version of its driver, or use another make of adapter. This fault is common with CH340 adapters"
)
_IN_USE = "another program is using it"
_IN_USE_ON_WINDOWS = (
    f"{_IN_USE}. Close that program. If none is open, Windows may have taken the indicator for a mouse:"
    " in Device Manager, disable the serial mouse or Serial BallPoint, and plug the cable in again"
)


def is_unsupported_setting(error: Exception) -> bool:
    return error.args[:1] == (errno.EINVAL,) or _windows_number(error) == _BAD_PARAMETER


def cause_of(error: Exception) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "the connection was refused. Check the port number, and that no other program is connected"
    if isinstance(error, TimeoutError):
        return "no answer. Check the address and the network cable"
    if isinstance(error, socket.gaierror | UnicodeError):
        return "that host name is not known"
    number, windows, text = getattr(error, "errno", None), _windows_number(error), str(error)
    if number == errno.ENOENT or windows in _NO_DEVICE or "FileNotFoundError" in text:
        return "there is no such port. Check the cable"
    if windows == _DEVICE_TIMEOUT:
        return "the adapter does not answer. Check that it is plugged in, or paired and switched on"
    if is_unsupported_setting(error):
        return "it does not support this baud rate, parity or number of data bits"
    # Python calls a driver's fault a PermissionError too, so only the number tells it from a port in use.
    if windows == _DEVICE_FAULT or "Cannot configure port" in text:
        return _DRIVER
    if windows == _ACCESS_DENIED or "PermissionError" in text:
        return _IN_USE_ON_WINDOWS
    if number in (errno.EBUSY, errno.EAGAIN):
        return _IN_USE
    if number == errno.EACCES:
        return "permission was denied. On Linux, add this user to the dialout group"
    if number == errno.EISDIR or "Could not configure port" in text:
        return "it is not a serial port"
    return re.sub(r"^\[\w+ \d+\] ", "", text).rstrip(".")


def _windows_number(error: Exception) -> int | None:
    """pyserial gives the system's error only as text, such as `PermissionError(13, '…', None, 31)`."""
    found = re.search(r"Error\(\d+, .*, (\d+)\)", f"{error} {error!r}")
    return int(found[1]) if found else getattr(error, "winerror", None)
