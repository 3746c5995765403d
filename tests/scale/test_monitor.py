import os
import random
import select
import sys
from contextlib import suppress

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.scale import FORMATS, Monitor, Settings, first_stable, line_search, listener, monitor, text_frames
from tests.scale.indicator import Indicator, frame, toledo, until, with_parity

needs_terminal = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture
def watch(monkeypatch):
    monkeypatch.setattr(monitor, "SILENCE_SECONDS", 0.4)
    monkeypatch.setattr(monitor, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr(listener, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(listener, "SEARCH_POLL_SECONDS", 0.01)
    monkeypatch.setattr(listener, "SILENCE_BEFORE_POLL_SECONDS", 0.1)
    monkeypatch.setattr(line_search, "SILENT_SECONDS", 0.2)
    monkeypatch.setattr(text_frames, "STEADY_SECONDS", 0.1)
    started = []

    def start(*args, **options):
        started.append(Monitor(Settings(*args, **options)))
        started[-1].start()
        return started[-1]

    yield start
    for each in started:
        each.stop()


class Cable:
    """A pseudo-terminal behind a fixed name, as a USB adapter is."""

    def __init__(self, link):
        self.link = link
        self.plug_in()

    def plug_in(self):
        self.far, self.near = os.openpty()
        self.link.symlink_to(os.ttyname(self.near))

    def pull(self):
        self.link.unlink()
        os.close(self.far)
        os.close(self.near)

    def is_at(self, baud):
        import termios

        return termios.tcgetattr(self.near)[4] == getattr(termios, f"B{baud}")

    def received(self):
        return os.read(self.far, 4096) if select.select([self.far], [], [], 0)[0] else b""

    def send(self, data):
        for byte in data:
            os.write(self.far, bytes([byte]))


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "ttyUSB0")
    yield cable
    with suppress(FileNotFoundError):
        cable.pull()


def sees(scale, words, send=lambda: None):
    def look():
        send()
        live = scale.latest()
        return words in live.message and live

    return until(look)


@pytest.mark.parametrize("name", FORMATS)
def test_a_truck_settles_over_tcp(watch, name):
    with Indicator(frame(name, 61200, motion=True), polled=name == "sma") as indicator:
        scale = watch(indicator.port, name)
        moving = sees(scale, "In motion").reading
        assert (moving.weight, moving.stable) == (61200, False)
        indicator.sending = with_parity(frame(name, 11111)[:7] + frame(name, 78240))
        assert sees(scale, "Stable").reading.pounds == 78240


@needs_terminal
@pytest.mark.parametrize("name", FORMATS)
def test_a_truck_settles_over_serial(watch, cable, name):
    scale = watch(str(cable.link), name, baud=4800)
    until(lambda: scale.latest().connected)
    if name == "sma":
        assert os.read(cable.far, 3) == b"\nW\r"
    assert not sees(scale, "In motion", lambda: cable.send(frame(name, 61200, motion=True))).reading.stable
    data = with_parity(frame(name, 11111)[:7] + frame(name, 78240))
    assert sees(scale, "Stable", lambda: cable.send(data)).reading.pounds == 78240


@pytest.mark.parametrize("name", FORMATS)
def test_the_format_is_recognised_over_tcp(watch, name):
    with Indicator(frame(name, 78240), polled=name == "sma") as indicator:
        live = sees(watch(indicator.port, "auto"), "Stable")
    assert (live.reading.pounds, live.found) == (78240, Settings(indicator.port, name))


@needs_terminal
@pytest.mark.parametrize(("baud", "parity", "bits"), [(9600, "none", 8), (1200, "even", 7), (300, "odd", 7)])
def test_a_streaming_line_is_found_and_nothing_is_sent_to_it(watch, cable, monkeypatch, baud, parity, bits):
    monkeypatch.setattr(listener, "SILENCE_BEFORE_POLL_SECONDS", 20)
    scale, noise = watch(str(cable.link), "auto"), random.Random(1)
    until(lambda: scale.latest().connected)
    data = toledo(78240) if parity == "none" else with_parity(toledo(78240), odd=parity == "odd")
    live = sees(scale, "Stable", lambda: cable.send(data if cable.is_at(baud) else noise.randbytes(18)))
    assert (live.reading.pounds, live.found) == (78240, Settings(str(cable.link), "toledo", baud, parity, bits))
    assert cable.received() == b""


@needs_terminal
def test_an_indicator_that_answers_only_its_own_baud_rate_and_parity_is_found(watch, cable):
    scale = watch(str(cable.link), "auto")
    until(lambda: scale.latest().connected)

    def answer():
        if with_parity(b"\nW\r", odd=True) in cable.received() and cable.is_at(2400):
            cable.send(with_parity(frame("sma", 78240), odd=True))

    assert sees(scale, "Stable", answer).found == Settings(str(cable.link), "sma", 2400, "odd", 7)


def test_overload_silence_and_noise_each_take_the_weight_away(watch):
    with Indicator() as indicator:
        scale = watch(indicator.port)
        for sending, words in [
            (toledo(99999, flags=4), "Overloaded"),
            (b"", "silent"),
            (b"??", "not in the"),
        ]:
            indicator.sending = toledo(78240, checksum=False)
            assert sees(scale, "Stable").reading.weight == 78240
            indicator.sending = sending
            live = sees(scale, words)
            assert live.connected
            assert live.reading is None or live.reading.weight is None


def test_each_return_to_zero_is_counted_however_brief(watch):
    with Indicator(toledo(0)) as indicator:
        scale = watch(indicator.port)

        def emptied_after(pounds, *before):
            indicator.once = b"".join(before)
            indicator.sending = toledo(pounds)
            return until(lambda: (live := scale.latest()).reading and live.reading.weight == pounds and live).emptied

        assert emptied_after(0) == 0
        assert emptied_after(78420) == 0
        assert emptied_after(78440, toledo(0, flags=1), toledo(12000, motion=True)) == 0  # the tare key; one axle on
        assert emptied_after(61000, toledo(340, motion=True)) == 1
        assert emptied_after(0) == 2
        assert emptied_after(20, toledo(1200), toledo(0)) == 2  # people crossing the deck
        indicator.sending = b""
        assert sees(scale, "silent").emptied == 2


def test_it_connects_again_when_the_indicator_comes_back(watch):
    with Indicator(toledo(78240)) as indicator:
        scale = watch(indicator.port)
        sees(scale, "Stable")
    live = sees(scale, "refused")
    assert (live.connected, live.reading) == (False, None)
    with Indicator(toledo(31000), port=indicator.number):
        assert sees(scale, "Stable").reading.weight == 31000
        scale.stop()
        assert scale.latest().reading is None


def test_a_connection_that_only_goes_silent_is_opened_again(watch, monkeypatch):
    monkeypatch.setattr(monitor, "REOPEN_SECONDS", 0.1)
    with Indicator() as indicator:
        scale = watch(indicator.port)
        until(lambda: indicator.connections > 1)
        indicator.sending = toledo(78240)
        assert sees(scale, "Stable").reading.weight == 78240


@needs_terminal
def test_serial_overload_silence_and_a_pulled_cable(watch, cable):
    scale = watch(str(cable.link), parity="even", bits=7)
    until(lambda: scale.latest().connected)
    assert sees(scale, "Overloaded", lambda: cable.send(toledo(99999, flags=4))).reading.weight is None
    sees(scale, "Stable", lambda: cable.send(toledo(78240)))
    assert sees(scale, "silent").reading is None
    cable.pull()
    assert not sees(scale, "no such port").connected
    cable.plug_in()
    until(lambda: scale.latest().connected)
    assert sees(scale, "Stable", lambda: cable.send(toledo(31000))).reading.weight == 31000


@needs_terminal
def test_a_port_has_one_reader_until_it_stops(watch, cable):
    scale = watch(str(cable.link))
    until(lambda: scale.latest().connected)
    with pytest.raises(Refused, match="another program"):
        first_stable(scale.settings, 0.1)
    scale.stop()
    assert sees(watch(str(cable.link), parity="even", bits=7), "silent").connected
