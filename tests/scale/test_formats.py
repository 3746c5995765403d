from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biomass_desktop.scale import FORMATS
from biomass_desktop.scale.reading import BELOW_RANGE, FAULT, KEPT_BYTES, OUT_OF_RANGE
from biomass_desktop.scale.toledo import BAD_CHECKSUM, NO_DUMMY_ZERO
from tests.scale.indicator import frame, toledo, with_parity

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
counts = st.integers(0, 999_999)
names = st.sampled_from(list(FORMATS))
every_format = pytest.mark.parametrize("name", FORMATS)


def decode(name, data, piece=1, add_dummy_zero=False):
    decoder = FORMATS[name].decoder(add_dummy_zero)
    readings = []
    for start in range(0, len(data), piece):
        readings += decoder.feed(data[start : start + piece])
        assert len(decoder.pending) <= KEPT_BYTES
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
        seen = [(each.stable, each.shown, each.pounds) for each in decode(name, stream)]
        assert seen == [(True, shown, Decimal(pounds))] * 3


@pytest.mark.parametrize(
    ("name", "data", "status"),
    [
        ("toledo", toledo(99999, flags=4), OUT_OF_RANGE),
        ("toledo", toledo("78 40"), FAULT),
        ("toledo", toledo("", pad=" "), FAULT),
        ("rice-lake", b"\x02^^^^^^^^LGO\r", OUT_OF_RANGE),
        ("rice-lake", b"\x02   78240LGI\r", FAULT),
        ("rice-lake", b"\x02   7e240LG \r", FAULT),
        ("sma", b"\nO1G      120000lb \r", OUT_OF_RANGE),
        ("sma", b"\nU1G        -900lb \r", BELOW_RANGE),
        ("sma", b"\nE1G  ----------lb \r", FAULT),
        ("sma", b"\n 1G       78240oz \r", "The indicator's unit is not pounds, kilograms, tons or tonnes"),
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
    for byte in set(range(128)) - {good[-1]}:
        bad = good[:-1] + bytes([byte])
        assert stable("toledo", bad) == stable("toledo", bad * 30) == []
        assert stable("toledo", bad + toledo(500, short=short)) == [500]


@pytest.mark.parametrize("byte", [0x02, 0x0D])
def test_a_right_checksum_may_be_stx_or_cr(byte):
    data = next(data for tare in range(99_000, 10**6) if (data := toledo(78240, tare=tare))[-1] == byte)
    assert stable("toledo", data) == [78240]
    assert stable("toledo", data * 3) == stable("toledo", (data[:-1]) * 3) == [78240] * 3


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
