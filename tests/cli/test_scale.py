import json

import pytest
from click.testing import CliRunner
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from biomass_desktop.cli import program
from tests.scale.indicator import Indicator, frame, toledo

BAD = toledo(11111)[:-1] + b"\x02"


def read(port, *options, name="toledo"):
    return CliRunner().invoke(program, ["scale", "read", port, "--format", name, *options])


@pytest.mark.parametrize(
    "sending",
    [
        toledo(61200, motion=True) + toledo(78240),
        toledo(78240, checksum=False),
        toledo(78240, checksum=False, short=True),
        BAD + toledo(78240),
    ],
)
def test_toledo_needs_no_other_flag(sending):
    with Indicator(sending) as indicator:
        answer = json.loads(read(indicator.port, "--json").stdout)
    assert answer == {"weight": 78240, "unit": "lb", "stable": True, "mode": "gross", "pounds": 78240}


def test_auto_is_the_default_and_names_what_it_found():
    with Indicator(toledo(3912, point=4, unit=6)) as indicator:
        result = CliRunner().invoke(program, ["scale", "read", indicator.port, "--json"])
    assert json.loads(result.stdout) == {
        "weight": 39.12,
        "unit": "ton",
        "stable": True,
        "mode": "gross",
        "pounds": 78240,
    }
    assert "--format toledo" in result.stderr


@pytest.mark.parametrize(
    ("sending", "words"),
    [
        (toledo(78240) + frame("plain", 31000), "Choose the format yourself"),
        (toledo(7820, point=1), "dummy zero"),
        (b"78240\r\n", "no known format"),
    ],
)
def test_auto_never_guesses(sending, words):
    with Indicator(sending) as indicator:
        result = read(indicator.port, "--timeout", "0.7", name="auto")
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


def test_auto_settles_a_dummy_zero_that_only_one_way_gives_a_truck():
    with Indicator(toledo(78240, point=1)) as indicator:
        assert read(indicator.port, name="auto").stdout == "78240 lb gross, stable\n"
    with Indicator(toledo(7820, point=1)) as indicator:
        assert read(indicator.port, "--add-dummy-zero", name="auto").stdout == "78200 lb gross, stable\n"


def test_plain_output():
    with Indicator(frame("sma", 78240), polled=True) as indicator:
        assert read(indicator.port, name="sma").stdout == "78240 lb gross, stable\n"
    with Indicator(toledo(3549, point=1, flags=16)) as indicator:
        assert read(indicator.port, "--add-dummy-zero").stdout == "35490 kg gross, stable (78242 lb)\n"


@pytest.mark.parametrize(
    ("sending", "words"),
    [
        (b"", "silent"),
        (BAD, "Bad checksum"),
        (toledo(78240, motion=True), "In motion"),
        (frame("plain", 78240), "not in the Toledo continuous format"),
    ],
)
def test_it_says_what_came_instead_of_a_stable_weight(sending, words):
    with Indicator(sending) as indicator:
        result = read(indicator.port, "--timeout", "0.7")
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


def test_a_lost_or_missing_line_is_named(tmp_path):
    with Indicator() as indicator:
        indicator.pull_cable()
        assert "was lost" in read(indicator.port).stderr
    assert "refused" in read(indicator.port).stderr
    assert "no such port" in read(str(tmp_path / "COM9")).stderr
    assert "timeout must be" in read(indicator.port, "--timeout", "nan").stderr


def test_ports_are_listed_in_number_order(monkeypatch):
    monkeypatch.setattr(list_ports, "comports", lambda: [ListPortInfo("COM10"), ListPortInfo("COM2")])
    assert CliRunner().invoke(program, ["scale", "ports"]).stdout == "COM2\nCOM10\n"
