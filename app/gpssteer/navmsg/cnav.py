"""Encode and decode CNAV message type 33, which has 276 data bits and a CRC-24Q."""

from collections.abc import Mapping

from gpssteer.errors import InvalidInput
from gpssteer.navmsg.layout import Field, Fields, Fixed, Layout, hex_digits

LAYOUT = Layout(
    "CNAV message type 33",
    Fixed("preamble", 8, 0x8B),
    Field("prn", 6, default=1),
    Fixed("message type", 6, 33),
    Field("tow_count", 17, default=0, valid=(0, 100_799)),
    Field("alert", 1, default=0),
    Field("clock_bits_39_127", 89, default=0, as_hex=True),
    Field("A0", 16, signed=True),
    Field("A1", 13, signed=True),
    Field("A2", 7, signed=True, default=0),
    Field("dtLS", 8, signed=True),
    Field("tot", 16, valid=(0, 37_799)),
    Field("WNot", 13),
    Field("WNLSF", 13),  # 13 bits as broadcast, although revision D of IS-GPS-200 says 8
    Field("DN", 4, valid=(1, 7)),
    Field("dtLSF", 8, signed=True),
    Field("reserved51", 51, default=0, as_hex=True),
)

_HEX_DIGITS = 75
_CRC_BITS = 24
_POLYNOMIAL = 0x1864CFB


def crc24q(bits: int) -> int:
    """Return the remainder of bits·x²⁴ divided by the CRC-24Q polynomial."""
    remainder = bits << _CRC_BITS
    while (excess := remainder.bit_length() - _CRC_BITS) > 0:
        remainder ^= _POLYNOMIAL << excess - 1
    return remainder


def encode(fields: Mapping[str, object]) -> int:
    """Return the message's 300 bits as an integer, with bit 1 the most significant."""
    bits = LAYOUT.pack(fields)
    return bits << _CRC_BITS | crc24q(bits)


def decode(message: int) -> Fields:
    bits, crc = divmod(message, 1 << _CRC_BITS)
    if crc != crc24q(bits):
        raise InvalidInput("the message fails its CRC check; it was received or copied wrongly", field="cnav")
    return LAYOUT.unpack(bits)


def to_hex(message: int) -> str:
    return f"{message:0{_HEX_DIGITS}X}"


def from_hex(text: str) -> int:
    digits = hex_digits(text, "cnav")
    if len(digits) != _HEX_DIGITS:
        message = f"a CNAV message has 75 hex digits, not {len(digits)}; give its 300 bits with no padding"
        raise InvalidInput(message, field="cnav")
    return int(digits, 16)
