"""The errors are as pyserial words them on Windows."""

import pytest
import serial

from biomass_desktop.errors import Refused
from biomass_desktop.scale import Settings, first_stable

OPENING = "could not open port 'COM3': "
CONFIGURING = "Cannot configure port, something went wrong. Original message: "
NOT_FUNCTIONING = "PermissionError(13, 'A device attached to the system is not functioning.', None, 31)"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (OPENING + NOT_FUNCTIONING, "driver"),
        (CONFIGURING + NOT_FUNCTIONING, "driver"),
        (OPENING + "PermissionError(13, 'Ein Gerät (USB) funktioniert nicht.', None, 31)", "driver"),
        (CONFIGURING + "OSError(22, 'Incorrect function.', None, 1)", "driver"),
        (CONFIGURING + "OSError(22, 'The parameter is incorrect.', None, 87)", "does not support this baud rate"),
        (OPENING + "PermissionError(13, 'Access is denied.', None, 5)", "another program.*serial mouse"),
        (OPENING + "FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)", "no such port"),
        (OPENING + "OSError(22, 'The semaphore timeout period has expired.', None, 121)", "does not answer"),
    ],
)
def test_each_error_gets_its_own_advice(monkeypatch, text, advice):
    def fail(*_, **__):
        raise serial.SerialException(text)

    monkeypatch.setattr(serial, "Serial", fail)
    with pytest.raises(Refused, match=advice) as refusal:
        first_stable(Settings("COM3"), 1)
    assert ("another program" in str(refusal.value)) == ("another program" in advice)
