"""Encode and decode LNAV subframe 4, page 18, which has ten words of 24 data bits and 6 parity bits."""

import re
from collections.abc import Mapping, Sequence
from enum import StrEnum

from gpssteer.errors import InvalidInput
from gpssteer.navmsg.layout import Field, Fields, Fixed, Layout, hex_digits, read_hex

LAYOUT = Layout(
    "LNAV subframe 4 page 18",
    Fixed("preamble", 8, 0x8B),
    Field("tlm_message", 14, default=0),
    Field("tlm_bit23", 1, default=0),
    Field("tlm_bit24", 1, default=0),
    Field("tow_count", 17, default=89, valid=(0, 100_799)),  # 89: the week's first page 18
    Field("alert", 1, default=0),
    Field("anti_spoof", 1, default=1),
    Fixed("subframe", 3, 4),
    Fixed("solved bits of word 2", 2, None),
    Fixed("data ID", 2, 1),
    Fixed("SV ID", 6, 56),
    Field("alpha", 8, signed=True, default=0, count=4),
    Field("beta", 8, signed=True, default=0, count=4),
    Field("A1", 24, signed=True),
    Field("A0", 32, signed=True),
    Field("tot", 8, valid=(0, 147)),
    Field("WNt", 8),
    Field("dtLS", 8, signed=True),
    Field("WNLSF", 8),
    Field("DN", 8, valid=(1, 7)),
    Field("dtLSF", 8, signed=True),
    Field("word10_reserved14", 14, default=0),
    Fixed("solved bits of word 10", 2, None),
)
UTC_FIELDS = ("A0", "A1", "tot", "WNt", "dtLS", "WNLSF", "DN", "dtLSF")
WORDS = 10

_DATA = 0xFFFFFF
_WORD = 0x3FFFFFFF
# Each of parity bits 25 to 30 is the XOR of bit 29 or 30 of the previous word, and of these data bits.
_PARITY = (
    (29, (1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23)),
    (30, (2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24)),
    (29, (1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22)),
    (30, (2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23)),
    (30, (1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24)),
    (29, (3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24)),
)


class Convention(StrEnum):
    """How a receiver logs a word whose data bits were sent inverted, as they are after a word ending in 1."""

    AS_TRANSMITTED = "as_transmitted"
    DATA_UPRIGHT = "data_upright_parity_as_transmitted"  # the data bits are inverted back
    ALL_UPRIGHT = "all_30_bits_xor_D30star"  # all 30 bits are inverted


_INVERTED_BY_RECEIVER = {
    Convention.AS_TRANSMITTED: 0,
    Convention.DATA_UPRIGHT: _DATA << 6,
    Convention.ALL_UPRIGHT: _WORD,
}


def _parity_table(data_bits: range) -> list[int]:
    """Return the parity that each value of these adjacent data bits contributes. Contributions add by XOR."""
    table = [0]
    for bit in reversed(data_bits):
        added = sum(32 >> row for row, (_, summed) in enumerate(_PARITY) if bit in summed)
        table += [parity ^ added for parity in table]
    return table


_FROM_HIGH, _FROM_LOW = _parity_table(range(1, 13)), _parity_table(range(13, 25))
_FROM_TAIL = [
    sum(32 >> row for row, (previous, _) in enumerate(_PARITY) if tail >> 30 - previous & 1)
    for tail in range(4)
]


def parity(data: int, previous_word: int) -> int:
    """Return the six parity bits for 24 data bits before inversion, given the previous word as sent."""
    return _FROM_HIGH[data >> 12] ^ _FROM_LOW[data & 0xFFF] ^ _FROM_TAIL[previous_word & 3]


def encode(fields: Mapping[str, object]) -> list[int]:
    """Return the subframe's ten 30-bit words, as transmitted."""
    words: list[int] = []
    bits, word = LAYOUT.pack(fields), 0
    for shift in range(24 * (WORDS - 1), -1, -24):
        data = bits >> shift & _DATA
        if len(words) in (1, 9):
            while parity(data, word) & 3:  # the two solved bits make these words end in 00
                data += 1
        word = (data ^ _DATA if word & 1 else data) << 6 | parity(data, word)
        words.append(word)
    return words


def decode(words: Sequence[int]) -> tuple[Fields, Convention]:
    """Return the fields of ten logged words, and their convention. Bits above the low 30 are ignored."""
    if len(words) != WORDS:
        raise InvalidInput(f"an LNAV subframe has ten words, not {len(words)}; give all ten", field="lnav")
    if max(words) <= _DATA:
        raise InvalidInput("the words have no parity bits; give 30 bits each, not 24", field="lnav")
    readings = {convention: _read(words, inverted) for convention, inverted in _INVERTED_BY_RECEIVER.items()}
    # A wrong convention fails parity at the first word where it differs, so the right one reads furthest.
    convention = max(readings, key=lambda each: readings[each][1])
    bits, good_words = readings[convention]
    if good_words < WORDS:
        raise InvalidInput(
            f"word {good_words + 1} fails its parity check; it was received or copied wrongly", field="lnav"
        )
    return LAYOUT.unpack(bits), convention


def received_utc_fields(words: Sequence[int]) -> dict[str, int] | None:
    """Return the UTC fields that a receiver reads from transmitted words, or None if their parity fails."""
    bits, good_words = _read(words, 0)
    return LAYOUT.integers(bits, UTC_FIELDS) if good_words == WORDS else None


def to_hex(words: Sequence[int]) -> list[str]:
    return [f"{word:08X}" for word in words]


def from_hex(logged: str | Sequence[str | int]) -> list[int]:
    """Return the words of a list or a text. A text separates them by spaces or commas, or is 80 digits."""
    if isinstance(logged, str):
        logged = re.findall(r"[^\s,;\[\]\"']+", logged)
        if len(logged) == 1 and len(digits := hex_digits(logged[0], "lnav")) == 8 * WORDS:
            logged = re.findall(".{8}", digits)
    words = []
    for number, given in enumerate(logged, 1):
        word = read_hex(given, f"word {number}") if isinstance(given, str) else given
        if not 0 <= word < 1 << 32:
            raise InvalidInput(f"word {number} is not a 30-bit word; give at most 8 hex digits", field="lnav")
        words.append(word)
    return words


def _read(words: Sequence[int], inverted: int) -> tuple[int, int]:
    """Return the data bits of the words before the first parity failure, and how many words those are."""
    bits = previous = 0
    for count, logged in enumerate(words):
        sent = (logged ^ inverted if previous & 1 else logged) & _WORD
        data = sent >> 6 ^ _DATA if previous & 1 else sent >> 6
        if sent & 63 != parity(data, previous):
            return bits, count
        bits, previous = bits << 24 | data, sent
    return bits, len(words)
