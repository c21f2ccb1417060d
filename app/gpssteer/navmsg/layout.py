"""A table of bit fields, from which a frame is both packed and unpacked."""

from collections.abc import Mapping
from dataclasses import dataclass

from gpssteer.errors import InvalidInput

# A field's value is an integer, a list of four for `alpha` and `beta`, or hex digits for a wide field.
FieldValue = int | list[int] | str
Fields = dict[str, FieldValue]


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    bits: int
    signed: bool = False
    default: int | None = None  # None if the field is required
    valid: tuple[int, int] | None = None  # the valid range, if it is narrower than the bits allow
    count: int = 1
    as_hex: bool = False

    @property
    def span(self) -> tuple[int, int]:
        half = 1 << self.bits - 1
        return self.valid or ((-half, half - 1) if self.signed else (0, 2 * half - 1))


@dataclass(frozen=True, slots=True)
class Fixed:
    """Constant bits that identify the frame. If `value` is None, they are packed as zeros and never read."""

    name: str
    bits: int
    value: int | None


class Layout:
    """A frame's fields in the order sent: most significant bit first, signed ones in two's complement."""

    def __init__(self, title: str, *entries: Field | Fixed) -> None:
        self.title = title
        self.fields = {entry.name: entry for entry in entries if isinstance(entry, Field)}
        self._places: dict[str, tuple[int, int, int]] = {}  # shift, mask and sign bit of the last element
        self._fixed: list[tuple[Fixed, int]] = []
        self._blank = 0
        shift = 0
        for entry in reversed(entries):
            if isinstance(entry, Field):
                self._places[entry.name] = (shift, (1 << entry.bits) - 1, entry.signed << entry.bits - 1)
                self._blank |= self._placed(entry, [entry.default or 0] * entry.count)
                shift += entry.bits * entry.count
                continue
            if entry.value is not None:
                self._fixed.insert(0, (entry, shift))
                self._blank |= entry.value << shift
            shift += entry.bits
        self.bits = shift
        self._required = {name for name, field in self.fields.items() if field.default is None}
        self._spans = {name: f.span for name, f in self.fields.items() if f.count == 1 and not f.as_hex}

    def pack(self, fields: Mapping[str, object]) -> int:
        """Return the frame's data bits. A value that does not fit is refused, never wrapped or clipped."""
        bits = self._blank
        for name, value in fields.items():
            span = self._spans.get(name)
            # Plain integers take a fast path, because the release guard packs a frame in every cycle.
            if span and type(value) is int and span[0] <= value <= span[1]:
                shift, mask, _ = self._places[name]
                bits = bits & ~(mask << shift) | (value & mask) << shift
            elif field := self.fields.get(name):
                cleared = bits & ~self._placed(field, [-1] * field.count)
                bits = cleared | self._placed(field, self._checked(field, value))
            else:
                message = f"{self.title} has no field {name[:40]!r}; its fields are {', '.join(self.fields)}"
                raise InvalidInput(message, field="fields")
        if missing := self._required.difference(fields):
            names = [name for name in self.fields if name in missing]
            raise InvalidInput(f"{self.title} needs {', '.join(names)}; give raw integers", field=names[0])
        return bits

    def unpack(self, bits: int) -> Fields:
        for fixed, shift in self._fixed:
            if (found := bits >> shift & (1 << fixed.bits) - 1) != fixed.value:
                raise InvalidInput(
                    f"the {fixed.name} is {found}, not {fixed.value}; the UTC parameters are in {self.title}"
                )
        fields: Fields = {}
        for name, field in self.fields.items():
            shift, mask, sign = self._places[name]
            if field.count > 1:
                shifts = range(shift + field.bits * (field.count - 1), shift - 1, -field.bits)
                fields[name] = [((bits >> each & mask) ^ sign) - sign for each in shifts]
            elif field.as_hex:
                fields[name] = f"{bits >> shift & mask:0{(field.bits + 3) // 4}X}"
            else:
                fields[name] = ((bits >> shift & mask) ^ sign) - sign
        return fields

    def integers(self, bits: int, names: tuple[str, ...]) -> dict[str, int]:
        """Return only the named fields of a frame, each of which must be a single integer."""
        found = {}
        for name in names:
            shift, mask, sign = self._places[name]
            found[name] = ((bits >> shift & mask) ^ sign) - sign
        return found

    def _placed(self, field: Field, values: list[int]) -> int:
        shift, mask, _ = self._places[field.name]
        bits = 0
        for value in values:
            bits = bits << field.bits | value & mask
        return bits << shift

    def _checked(self, field: Field, given: object) -> list[int]:
        if field.as_hex and isinstance(given, str):
            given = read_hex(given, field.name)
        items = given if field.count > 1 and isinstance(given, list | tuple) else [given]
        values = [item for item in items if type(item) is int]
        if not len(values) == len(items) == field.count:
            wanted = f"a list of {field.count} raw integers" if field.count > 1 else "a raw integer"
            message = f"{field.name} must be {'hex digits' if field.as_hex else wanted}"
            raise InvalidInput(message, field=field.name)
        low, high = field.span
        for value in values:
            if not low <= value <= high:
                shown = value if abs(value) < 10**30 else "that number"
                message = f"{field.name} = {shown} does not fit {self.title}, which takes {low} to {high}"
                raise InvalidInput(message, field=field.name)
        return values


def integer_fields(fields: Fields) -> dict[str, int]:
    return {name: value for name, value in fields.items() if isinstance(value, int)}


def hex_digits(text: str, what: str) -> str:
    """Return the digits of a hex number in upper case, without spaces or 0x. Errors call the text `what`."""
    digits = "".join(text.split()).upper().removeprefix("0X")
    if not digits or digits.strip("0123456789ABCDEF"):
        raise InvalidInput(f"{what} is {text[:40]!r}, which is not hex; use the digits 0 to 9 and A to F")
    return digits


def read_hex(text: str, what: str) -> int:
    return int(hex_digits(text, what), 16)
