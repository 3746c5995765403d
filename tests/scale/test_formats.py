import itertools
import random
from decimal import Decimal
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biomass_desktop.scale import FORMATS, text_frames
from biomass_desktop.scale.reading import BELOW_RANGE, FAULT, KEPT_BYTES, OUT_OF_RANGE, UNKNOWN_UNIT
from biomass_desktop.scale.recognition import Recognizer
from biomass_desktop.scale.toledo import BAD_CHECKSUM, NO_DUMMY_ZERO, TWO_POINTS
from tests.scale.indicator import fairbanks, frame, toledo, with_parity

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
counts = st.integers(0, 999_999)
WITH_MOTION_FLAG = [name for name in FORMATS if name != "weigh-tronix"]
names = st.sampled_from(WITH_MOTION_FLAG)
every_format = pytest.mark.parametrize("name", WITH_MOTION_FLAG)


def decode(name, data, piece=1, add_dummy_zero=False):
    decoder = Recognizer() if name == "auto" else FORMATS[name].decoder(add_dummy_zero)
    readings = []
    for start in range(0, len(data), piece):
        readings += decoder.feed(data[start : start + piece])
        assert name == "auto" or len(decoder.pending) <= KEPT_BYTES
    return readings + decoder.finish()


def stable(name, data, piece=1):
    return [reading.weight for reading in decode(name, data, piece) if reading.stable]


@pytest.mark.parametrize(
    ("name", "data", "shown", "pounds"),
    [
        ("toledo", b"\x02*  078240000000\r\x32", "78,240 lb", 78240),
        ("toledo", b"\x02*`` 78240     0\r", "78,240 lb", 78240),
        ("toledo", b"\x02*  078240\r", "78,240 lb", 78240),
        ("toledo", b"\x02\x02\x00\x00078240\r", "78,240 lb", 78240),
        ("toledo", toledo(35490, flags=16), "35,490 kg", 78242),
        ("toledo", toledo(12345, point=4, flags=3), "-123.45 lb net", "-123.45"),
        ("toledo", toledo(12345, point=7), "0.12345 lb", "0.12345"),
        ("toledo", toledo(78240, point=1), "78,240 lb", 78240),
        ("toledo", toledo(3912, point=4, unit=6), "39.12 ton", 78240),
        ("toledo", toledo(3549, point=4, unit=2), "35.49 tonne", 78242),
        ("toledo", toledo(3549, point=4, unit=0x42, flags=16), "35.49 tonne", 78242),
        ("toledo", fairbanks(78240), "78,240 lb", 78240),
        ("toledo", fairbanks(3912, decimals=2, unit=6), "39.12 ton", 78240),
        ("toledo", b"\x02, & 39.12  0.00\r", "39.12 ton", 78240),
        ("toledo", b"\x02, &  39.12   0.00\r\n", "39.12 ton", 78240),
        ("toledo", b"\x02*  078240000000\r\n", "78,240 lb", 78240),
        ("toledo", toledo(78240) + b"\r\n", "78,240 lb", 78240),
        ("cardinal", b"-000020lbGBZ\r", "-20 lb", -20),
        ("cardinal", b" 000020 lb G BZ \r", "-20 lb", -20),
        ("cardinal-738", b"\r+078240.  lb g  \x03", "78,240 lb", 78240),
        ("cardinal-738", b"\r+0039.12  tn g  \x03", "39.12 ton", 78240),
        ("cardinal-738", b"\r-0001.50  t  n  \x03", "-1.50 tonne net", -3307),
        ("cardinal-sb200", b"\r 078240. lbG\x03", "78,240 lb", 78240),
        ("cardinal-sb200", b"\r  35490. kgN  \x03", "35,490 kg net", 78242),
        ("a-and-d", b"ST,+00078240 lb\r\n", "78,240 lb", 78240),
        ("a-and-d", b"ST,+00035.49  t\r\n", "35.49 tonne", 78242),
        ("rice-lake", b"\x02   78240LG \r\n", "78,240 lb", 78240),
        ("rice-lake", b"\x02-    120KN \r", "-120 kg net", -265),
        ("rice-lake", b"\x02   39.12TG \r", "39.12 ton", 78240),
        ("rice-lake", b"\x02-      0LGZ\r", "0 lb", 0),
        ("sma", b"\n 1G       78240lb \r", "78,240 lb", 78240),
        ("sma", b"\n 1T       14.00t  \r", "14.00 tonne tare", 30865),
        ("sma", b"\nZ1N         -20kg \r", "-20 kg net", -44),
        ("cardinal", b" 078240LBG  \r", "78,240 lb", 78240),
        ("cardinal", b"  78240. lb G    \r", "78,240 lb", 78240),
        ("cardinal", b"+ 078240 lb G   \r\n", "78,240 lb", 78240),
        ("cardinal", b"- 0012.50 kg N   \r", "-12.50 kg net", -28),
        ("cardinal", b"      0lbGCZ\r", "0 lb", 0),
        ("plain", b"ST,GS,  78240 lb\r\n", "78,240 lb", 78240),
        ("plain", b"ST,NT,+0035490kg\n", "35,490 kg net", 78242),
        ("plain", b"ST,GS,-   20.5,LB\r", "-20.5 lb", "-20.5"),
    ],
)
def test_stable_frames(name, data, shown, pounds):
    for stream in (data * 3, with_parity(data * 3)):
        for read_as in (name, "auto"):
            seen = [(each.stable, each.shown, each.pounds) for each in decode(read_as, stream)]
            assert seen == [(True, shown, Decimal(pounds))] * 3


@pytest.mark.parametrize(
    ("name", "data", "status"),
    [
        ("toledo", toledo(99999, flags=4), OUT_OF_RANGE),
        ("toledo", toledo("78 40"), FAULT),
        ("toledo", toledo("", pad=" "), FAULT),
        *[("toledo", toledo(78240, unit=unit), UNKNOWN_UNIT) for unit in (1, 3, 4, 5, 7)],
        ("toledo", b"\x02+   39.12  0.00\r", TWO_POINTS),
        ("cardinal-738", b"\r+120000.o lb g  \x03", OUT_OF_RANGE),
        ("cardinal-738", b"\r+078240.  oz g  \x03", UNKNOWN_UNIT),
        ("cardinal-sb200", b"\r 078240.elbG\x03", FAULT),
        ("weigh-tronix", b" G+078240 oz\r\n", UNKNOWN_UNIT),
        ("a-and-d", b"OL,+9999999E+19\r\n", OUT_OF_RANGE),
        ("rice-lake", b"\x02^^^^^^^^LGO\r", OUT_OF_RANGE),
        ("rice-lake", b"\x02   78240LGI\r", FAULT),
        ("rice-lake", b"\x02   7e240LG \r", FAULT),
        ("sma", b"\nO1G      120000lb \r", OUT_OF_RANGE),
        ("sma", b"\nU1G        -900lb \r", BELOW_RANGE),
        ("sma", b"\nE1G  ----------lb \r", FAULT),
        ("sma", b"\n 1G       78240oz \r", UNKNOWN_UNIT),
        ("cardinal", b" 120000lbGOC\r", OUT_OF_RANGE),
        ("cardinal", b" 078240 lb G ee \r", FAULT),
        ("plain", b"OL,GS,------- lb\r\n", OUT_OF_RANGE),
    ],
)
def test_frames_with_no_weight(name, data, status):
    [reading] = decode(name, data)
    assert (reading.stable, reading.pounds, reading.shown, reading.unfit) == (False, None, "—", status)


def test_only_a_stable_gross_weight_is_fit_for_a_ticket():
    stream = toledo(78240) + toledo(78240, motion=True) + toledo(500, flags=1) + toledo(0) + toledo(20, flags=2)
    assert [reading.unfit for reading in decode("toledo", stream)] == [
        "",
        "In motion",
        "The indicator shows the net weight: switch it to gross",
        "Nothing is on the scale",
        "Nothing is on the scale",
    ]


def test_a_missing_dummy_zero_is_added_only_when_asked():
    assert [reading.status for reading in decode("toledo", toledo(7824, point=1))] == [NO_DUMMY_ZERO]
    stream = toledo(7824, point=1) + toledo(782, point=0) + toledo(78240, point=2)
    assert [each.weight for each in decode("toledo", stream, add_dummy_zero=True)] == [78240, 78200, 78240]


@every_format
def test_a_torn_frame_gives_no_wrong_weight_and_the_next_is_read(name):
    torn, whole = frame(name, 123456), frame(name, 78240)
    for cut in range(1, len(torn)):
        for piece in (torn[:cut], torn[cut:]):
            weights = stable(name, piece + whole * 2)
            assert weights[-1] == 78240
            assert set(weights) <= {123456, 78240}


@every_format
def test_halves_from_either_side_of_a_silence_are_not_joined(name):
    decoder = FORMATS[name].decoder(False)
    data = frame(name, 78240)
    assert decoder.feed(data[:6]) + decoder.finish() + decoder.feed(data[6:]) == []


@pytest.mark.parametrize("short", [False, True])
def test_every_wrong_checksum_is_refused_on_the_first_frame(short):
    good = toledo(78240, short=short)
    for byte in set(range(128)) - {good[-1], -good[-1] & 0x7F, 0x0A}:  # The last two are other makers' endings.
        bad = good[:-1] + bytes([byte])
        assert stable("toledo", bad) == stable("toledo", bad * 30) == []
        assert stable("toledo", bad + toledo(500, short=short)) == [500]


@pytest.mark.parametrize("byte", [0x02, 0x0D])
def test_a_right_checksum_may_be_stx_or_cr(byte):
    data = next(data for tare in range(99_000, 10**6) if (data := toledo(78240, tare=tare))[-1] == byte)
    assert stable("toledo", data) == [78240]
    assert stable("toledo", data * 3) == stable("toledo", (data[:-1]) * 3) == [78240] * 3


def test_another_makers_ending_is_not_trusted_on_a_line_with_toledos_checksum():
    good = toledo(78240)
    for odd_one in (fairbanks(11111), toledo(11111, checksum=False) + b"\n"):
        assert stable("toledo", odd_one + good + odd_one * 5 + good) == [78240] * 2
    assert stable("toledo", fairbanks(500) * 2 + toledo(11111) * 5 + fairbanks(500)) == [500] * 3


@pytest.mark.parametrize("decimals", [0, 2])
def test_a_plain_sum_may_be_any_byte(decimals):
    weights = range(90_000, 100_000, 37)
    for unit in (0, 6, 0x40, 0x46, 0x10, 0x18, 0x50, 0x58):
        stream = b"".join(fairbanks(count, decimals=decimals, unit=unit) for count in weights)
        assert stable("toledo", stream, 50) == [Decimal(count).scaleb(-decimals) for count in weights]


def test_a_lost_digit_is_not_taken_for_a_five_digit_weight():
    whole = toledo(3912, point=4, unit=6, checksum=False, short=True)
    assert set(stable("toledo", whole * 2 + whole[:-2] + b"\r" + whole * 2)) == {Decimal("39.12")}


@pytest.mark.parametrize("name", ["cardinal-738", "cardinal-sb200", "a-and-d", "weigh-tronix"])
def test_a_lost_byte_gives_no_wrong_weight(name):
    whole = frame(name, 78240)
    for place in range(len(whole)):
        assert {each.pounds for each in decode(name, whole[:place] + whole[place + 1 :] + whole)} <= {None, 78240}


def test_without_a_motion_flag_a_weight_must_hold_for_a_second(monkeypatch):
    decoder = FORMATS["weigh-tronix"].decoder(False)

    def is_stable(second, data):
        monkeypatch.setattr(text_frames, "time", SimpleNamespace(monotonic=lambda: second))
        return decoder.feed(data)[-1].stable

    moving, settled = frame("weigh-tronix", 61200), frame("weigh-tronix", 78240)
    assert not is_stable(0, moving * 30)
    assert not is_stable(1, settled)
    assert not is_stable(2, settled)
    assert is_stable(2.1, settled)
    assert not is_stable(2.2, moving + settled * 5)
    assert is_stable(3.3, settled)
    decoder.finish()
    assert not is_stable(9, settled)


@pytest.mark.parametrize(
    ("data", "shown"),
    [(b" G 78240 lb\r\n", "78,240 lb"), (b" n-000120 kg\r", "-120 kg net"), (b" g+0039.12 tn\r\n", "39.12 ton")],
)
def test_weigh_tronix_as_others_send_it(data, shown):
    assert [each.shown for each in decode("weigh-tronix", data)] == [shown]


@pytest.mark.parametrize("name", FORMATS)
def test_no_format_reads_anothers_frames(name):
    stream = b"".join(frame(name, count, motion) for count in (0, 20, 78240, 123456) for motion in (False, True))
    assert [other for other in FORMATS if decode(other, stream)] == [name]


@pytest.mark.parametrize("piece", [1, 7, 4096])
def test_auto_gives_no_weight_while_two_formats_disagree(piece):
    for one, other in itertools.permutations(("toledo", "rice-lake", "cardinal-738", "plain"), 2):
        readings = decode("auto", (frame(one, 78240) + frame(other, 31000)) * 8, piece)
        assert {each.weight for each in readings} == {None}
        assert "78,240 lb" in readings[-1].status
        assert "31,000 lb" in readings[-1].status
    assert set(stable("auto", (frame("plain", 78240) + frame("rice-lake", 78240)) * 4, piece)) == {78240}


def test_auto_forgets_a_stray_frame_and_finds_nothing_in_noise():
    assert set(stable("auto", frame("plain", 31000) + toledo(78240) * 30)) == {78240}
    assert decode("auto", random.Random(1).randbytes(100_000), 60) == []


def test_a_frame_that_lost_its_checksum_is_not_trusted():
    bare, good = toledo(11111, checksum=False), toledo(78240)
    assert stable("toledo", bare + good + bare * 3 + good + bare) == [78240, 78240]


def test_the_checksum_can_be_switched_off_and_on():
    bare = toledo(500, checksum=False)
    readings = decode("toledo", toledo(78240) + bare * 25 + bare + b"!")
    assert [reading.weight for reading in readings] == [78240, *[500] * 25, None]
    assert readings[-1].status == BAD_CHECKSUM


def test_a_line_without_checksums_recovers_from_noise_and_torn_frames():
    bare = toledo(500, checksum=False)
    assert stable("toledo", bare + b"!" + bare * 3) == [500] * 3
    assert stable("toledo", (bare[:7] + bare) * 3) == [500] * 3


@seeded
@given(names, st.data(), st.integers(1, 80))
def test_no_stream_crashes_a_reader_or_depends_on_how_it_is_split(name, data, piece):
    frames = st.builds(frame, names, counts) | st.builds(toledo, counts, checksum=st.just(False))
    parts = st.binary(max_size=90) | frames | st.builds(lambda f, n: f[:n], frames, st.integers(0, 20))
    stream = b"".join(data.draw(st.lists(parts, max_size=10))) + frame(name, 78240) * 3
    readings = decode(name, stream, piece)
    assert readings == decode(name, stream, len(stream))
    assert readings[-1].pounds == 78240


@seeded
@given(names, st.lists(counts, min_size=1, max_size=5), st.data())
def test_a_motion_flag_never_gives_a_stable_weight(name, weights, data):
    frames = [frame(name, count, motion=True) for count in weights]
    assert [each.weight for each in decode(name, b"".join(frames))] == weights
    stream = b"".join(each[: data.draw(st.integers(0, 40))] for each in frames)
    assert stable(name, stream[data.draw(st.integers(0, 20)) :]) == []


@seeded
@given(st.lists(st.tuples(counts, st.integers(1, 15), st.integers(0, 127)), max_size=6), st.booleans())
def test_a_changed_byte_under_a_checksum_never_gives_a_wrong_weight(damage, short):
    stream, sound, unharmed_weights = b"", [], set()
    for count, place, change in damage:
        data = bytearray(toledo(count, short=short))
        data[place % len(data)] ^= change
        stream += data
        if not change:
            sound.append(count)
        if not change or (data[10] == 0x0D and not short):  # Cut short after its weight.
            unharmed_weights.add(count)
    assert set(sound) <= set(stable("toledo", stream)) <= unharmed_weights
