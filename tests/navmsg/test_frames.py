"""Tests of encoding and decoding LNAV and CNAV, with arbitrary fields."""

import pytest
from hypothesis import given, settings, strategies as st

from gpssteer.errors import InvalidInput
from gpssteer.navmsg import cnav, lnav


def unsigned(bits):
    return st.integers(0, 2**bits - 1)


def signed(bits):
    return st.integers(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


SHARED = {
    "tow_count": st.integers(0, 100_799),
    "alert": unsigned(1),
    "dtLS": signed(8),
    "DN": st.integers(1, 7),
    "dtLSF": signed(8),
}
LNAV_FIELDS = st.fixed_dictionaries(
    SHARED
    | {name: unsigned(1) for name in ("tlm_bit23", "tlm_bit24", "anti_spoof")}
    | {name: st.lists(signed(8), min_size=4, max_size=4) for name in ("alpha", "beta")}
    | {"tlm_message": unsigned(14), "word10_reserved14": unsigned(14), "A0": signed(32), "A1": signed(24)}
    | {"tot": st.integers(0, 147), "WNt": unsigned(8), "WNLSF": unsigned(8)}
)
CNAV_FIELDS = st.fixed_dictionaries(
    SHARED
    | {"prn": unsigned(6), "A0": signed(16), "A1": signed(13), "A2": signed(7), "tot": st.integers(0, 37_799)}
    | {"WNot": unsigned(13), "WNLSF": unsigned(13)}
    | {
        "clock_bits_39_127": unsigned(89).map("{:023X}".format),
        "reserved51": unsigned(51).map("{:013X}".format),
    }
)
LNAV_SET = {"A0": 5, "A1": -3, "tot": 144, "WNt": 102, "dtLS": 14, "WNLSF": 75, "DN": 7, "dtLSF": 14}
CNAV_SET = {"A0": 5, "A1": -3, "tot": 144, "WNot": 1877, "dtLS": 17, "WNLSF": 1851, "DN": 3, "dtLSF": 17}
# After a word that ends in 1, a receiver inverts nothing, the data bits, or all 30 bits.
INVERTED = st.sampled_from([0, 0x3FFFFFC0, 0x3FFFFFFF])


def logged(words, inverted):
    return [word ^ inverted * (last & 1) for word, last in zip(words, [0, *words], strict=False)]


@given(LNAV_FIELDS, INVERTED)
def test_lnav_fields_survive_a_round_trip_however_logged(fields, inverted):
    words = lnav.encode(fields)
    assert (words[1] & 3, words[9] & 3) == (0, 0)
    assert lnav.decode(lnav.from_hex(lnav.to_hex(logged(words, inverted))))[0] == fields


@settings(max_examples=40)
@given(LNAV_FIELDS, INVERTED)
def test_any_flipped_lnav_bit_is_caught_and_its_word_named(fields, inverted):
    words = logged(lnav.encode(fields), inverted)
    for index in range(10):
        for bit in range(30):
            with pytest.raises(InvalidInput) as caught:
                lnav.decode([*words[:index], words[index] ^ 1 << bit, *words[index + 1 :]])
            assert str(caught.value).startswith(f"word {index + 1} fails its parity")


@given(CNAV_FIELDS)
def test_cnav_fields_survive_a_round_trip(fields):
    assert cnav.decode(cnav.from_hex(cnav.to_hex(cnav.encode(fields)))) == fields


@settings(max_examples=20)
@given(CNAV_FIELDS)
def test_any_flipped_cnav_bit_is_caught(fields):
    message = cnav.encode(fields)
    for bit in range(300):
        with pytest.raises(InvalidInput, match="CRC"):
            cnav.decode(message ^ 1 << bit)


@pytest.mark.parametrize(
    ("frame", "name", "value"),
    [
        *[(frame, "DN", day) for frame in (lnav, cnav) for day in (0, 8)],
        (lnav, "tot", 148),
        (lnav, "WNt", 256),
        (lnav, "A0", 2**31),
        (lnav, "A1", -(2**23) - 1),
        (lnav, "A0", 1.5),
        (lnav, "A0", "12"),
        (lnav, "A0", None),
        (lnav, "alert", True),
        (lnav, "alpha", [1, 2, 3]),
        (lnav, "alpha", [1, 2, 3, 128]),
        (lnav, "alpha", 1),
        (lnav, "WNot", 1),
        (cnav, "A0", 2**15),
        (cnav, "A0", -(2**15) - 1),
        (cnav, "tot", 37_800),
        (cnav, "reserved51", "8000000000000"),
        (cnav, "reserved51", "xyz"),
    ],
)
def test_a_value_that_does_not_fit_is_refused_by_name(frame, name, value):
    with pytest.raises(InvalidInput, match=name):
        frame.encode((LNAV_SET if frame is lnav else CNAV_SET) | {name: value})


def test_the_utc_fields_have_no_default():
    with pytest.raises(InvalidInput, match="needs A0, DN"):
        lnav.encode({name: value for name, value in LNAV_SET.items() if name not in ("A0", "DN")})


def test_words_may_be_spelled_in_many_ways():
    words = lnav.encode(LNAV_SET)
    for spelling in (
        words,
        [f"0x{word:x}" for word in words],
        [f" {word:08x}\r\n" for word in words],
        ", ".join(f"0X{word:X}" for word in words),
        str([f"{word:08X}" for word in words]),
        "".join(f"{word:08X}" for word in words),
    ):
        assert lnav.from_hex(spelling) == words


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["22C1663E"] * 9, "ten words, not 9"),
        (["22C1663E", "-1"], "word 2 is '-1', which is not hex"),
        (["22C1663E", "1_0"], "word 2 .* not hex"),
        (["122C1663E"], "word 1 is not a 30-bit word"),
        (["8B0598"] * 10, "no parity bits"),
    ],
)
def test_words_that_are_not_a_subframe_are_refused(words, message):
    with pytest.raises(InvalidInput, match=message):
        lnav.decode(lnav.from_hex(words))


def test_another_message_type_is_refused_although_its_crc_holds():
    bits = (cnav.encode(CNAV_SET) >> 24) ^ 1 << 256
    with pytest.raises(InvalidInput, match="message type is 32, not 33"):
        cnav.decode(bits << 24 | cnav.crc24q(bits))
