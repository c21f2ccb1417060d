"""Read a time of day that has a column of its own, beside a date or a whole MJD."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.formats.tables.dates import DateReader
from gpssteer.formats.tables.headings import Heading, Role, word_set
from gpssteer.formats.tables.numbers import Cell, as_text
from gpssteer.formats.text import quoted
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# How a number can give the time of day, and the words of a heading that say so.
_FORMS = {
    "hhmmss": "hhmmss hms sttime",
    "hhmm": "hhmm",
    "seconds": "sod sec secs second seconds s",
    "minutes": "minutes minute min",
    "hours": "hours hour hrs hr hh h",
    "days": "fraction fractional frac fod d",
}
_FORM_OF_WORD = {word: form for form, words in _FORMS.items() for word in words.split()}
_SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": SECONDS_PER_DAY}
_TIME_WORDS = word_set("time tod ut utc gmt t")
_FILLERS = word_set("of the in day mjd since after past from midnight start obs z mm ss")
# Alone, these may as well be a temperature, a humidity or a minimum.
_AMBIGUOUS = word_set("t s h d min minute minutes frac fraction")
_ABOUT_TIME = re.compile(r"(?<![a-z])(time|timestamp|zone|tz|local|sow|tow|doy)(?![a-z])", re.I)
_CLOCK_TIME = re.compile(r"(\d\d?)(?:[:h]|\.(?=\d\d\.))(\d\d)(?:[:m.](\d\d(?:[.,]\d+)?)s?)?(.*)", re.A)
_HAS_A_TIME = re.compile(r"(.{6,20}[ T])?\d\d?:\d\d(:\d\d([.,]\d+)?)?.{0,7}", re.A)
_NUMBER = re.compile(r"\d+([.,]\d*)?([eE][-+]?\d+)?", re.A)
_SOME_MIDNIGHT = datetime(2000, 1, 2, tzinfo=UTC)
_DATES = DateReader((), None)

TimeReader = Callable[[Cell], timedelta]


def _words(heading: Heading) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading.text).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"hh\W?mm\W?ss", "hhmmss", text).replace("hh:mm", "hhmm"))


def _names_a_time(words: list[str]) -> bool:
    named = [word for word in words if word not in _FILLERS]
    return bool(named) and all(word in _TIME_WORDS or word in _FORM_OF_WORD for word in named)


def heads_a_time_of_day(heading: Heading) -> bool:
    words = _words(heading)
    is_ambiguous = len(words) == 1 and words[0] in _AMBIGUOUS
    return heading.role is Role.TIME or (_names_a_time(words) and not is_ambiguous)


def looks_like_a_time(heading: Heading, cells: Sequence[Cell]) -> bool:
    """Return whether the heading or the cells suggest a time. Ignoring such a column needs a warning."""
    if heading.role in (Role.OFFSET, Role.RATE, Role.SIGMA, Role.RATE_SIGMA) and heading.unit:
        return False
    by_heading = _names_a_time(_words(heading)) or _ABOUT_TIME.search(heading.text)
    return bool(by_heading) or 2 * sum(bool(_HAS_A_TIME.fullmatch(str(it))) for it in cells) > len(cells)


def could_be_times(cells: Sequence[Cell]) -> bool:
    """Return whether the cells could be seconds of the day or hhmmss, and are too large for temperatures."""
    numbers = [_number(cell) for cell in cells]
    return None not in numbers and 1000 <= max(filter(None, numbers), default=0) <= 240_000


def is_clock_time(cell: Cell) -> bool:
    return isinstance(cell, str) and _CLOCK_TIME.fullmatch(cell) is not None


def time_reader(heading: Heading, cells: Sequence[Cell]) -> TimeReader:
    """Return a reader for the column that these cells sample. Ambiguous numbers are refused."""
    forms = {_FORM_OF_WORD[word] for word in _words(heading) if word in _FORM_OF_WORD}
    numbers = [cell for cell in cells if _number(cell) is not None]
    if len(forms) != 1 and numbers:
        forms = _possible_forms(numbers)
    if len(forms) != 1 and numbers:
        example = quoted(as_text(max(numbers, key=lambda cell: _number(cell) or 0)))
        raise InvalidInput(
            f"column {quoted(heading.text)} has {example}, which does not show how it gives the time of day; "
            "head it 'SoD' (seconds of the day), 'hhmmss', 'hhmm' or 'hours', or rename it if it is no time"
        )
    form = forms.pop() if forms else "hhmmss"

    def read(cell: Cell) -> timedelta:
        try:
            if isinstance(cell, str) and (match := _CLOCK_TIME.fullmatch(cell)):
                return _from_clock_time(match)
            if (number := _number(cell)) is not None and (seconds := _seconds(number, form)) is not None:
                return timedelta(seconds=round(seconds, 3))
        except InvalidInput:
            pass
        raise InvalidInput(
            f"column {quoted(heading.text)} has {quoted(as_text(cell))}, which is not a time of day"
            f"{f' in {form}' if numbers else ''}; write it like 23:00:00, or delete the row"
        )

    return read


def _from_clock_time(match: re.Match[str]) -> timedelta:
    hour, minute, second, zone = match.groups()
    is_leap = (second or "").startswith("60")
    text = f"{hour}:{minute}:{'59' + second[2:] if is_leap else second or '00'}{zone}"
    moment = _DATES.read(f"{_SOME_MIDNIGHT:%Y-%m-%d} {text}") or _SOME_MIDNIGHT
    return moment - _SOME_MIDNIGHT + timedelta(seconds=is_leap)


def _possible_forms(cells: Sequence[Cell]) -> set[str]:
    numbers = {_number(cell) or 0.0 for cell in cells}
    if max(numbers) < 1:
        return {"days"}  # as a spreadsheet holds a time
    widths = {len(re.split(r"[.,]", as_text(cell))[0]) for cell in cells}
    forms = {form for form in _FORMS if all(_seconds(number, form) is not None for number in numbers)}
    if widths == {4} and any(as_text(cell).startswith("0") for cell in cells):
        return forms & {"hhmm"}
    # Seconds of a day have five digits at most.
    return forms & {"hhmmss"} if widths == {6} else forms


def _seconds(number: float, form: str) -> float | None:
    if form in _SECONDS_IN:
        seconds = number * _SECONDS_IN[form]
    else:
        hours, rest = divmod(number * (100 if form == "hhmm" else 1), 10_000)
        minutes, seconds = divmod(rest, 100)
        if minutes >= 60 or seconds > 60 or (form == "hhmm" and seconds):
            return None
        seconds += 3600 * hours + 60 * minutes
    return seconds if 0 <= seconds < SECONDS_PER_DAY + 1 else None


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
    return cell
