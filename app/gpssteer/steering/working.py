"""The working of a directive: its arithmetic, written down by the code that decides it.

That code names its inputs with `given` and its results with `step`. Under `UNRECORDED` both return the float
that they were passed, so simulations lose no speed. A `Recorder` returns a `Number`, which is the same float
but remembers each operation that is done on it.

>>> work = Recorder()
>>> offset, days = work.given("Offset", 500, "ns"), work.given("Time constant", 20, "days")
>>> drift = work.step("Drift", -offset / days**2, "ns/day²")
>>> work.explanation("Directive", drift, "ns/day²").steps[2]
Step(name='Drift', formula='-500 / 20**2', value=-1.25, unit='ns/day²')
"""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from gpssteer.steering.reports import Report

# Advice has six decimals, so that what an operator reads is exactly what the ledger records.
DECIMALS = 6
# The significant digits that are tried, fewest first. Seventeen hold a float exactly, so they always suffice.
_DIGITS = (7, 8, 9, 10, 12, 14)
_EXACT_DIGITS = 17
# A float's own error shows past this many decimals, where a calculator would give zeros.
_CLEAN_DECIMALS = 11

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a formula binds
_OPERATORS: dict[str, tuple[Callable[[float, float], float], int]] = {
    " + ": (operator.add, _SUM),
    " - ": (operator.sub, _SUM),
    " * ": (operator.mul, _PRODUCT),
    " / ": (operator.truediv, _PRODUCT),
    "**": (operator.pow, _POWER),
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"abs": abs, "sqrt": math.sqrt, "min": min, "max": max}


class Step(NamedTuple):
    """One line of the working. The formula of an input is only its value."""

    name: str
    formula: str
    value: float
    unit: str


@dataclass(frozen=True, slots=True)
class Explanation:
    reports: Sequence[Report]  # as they were sent; none unless the law steers on means
    steps: Sequence[Step]


def _operation(symbol: str, *, reflected: bool = False) -> Callable[[float, float], "Number"]:
    function, binding = _OPERATORS[symbol]
    neutral = 0 if binding == _SUM else 1
    may_drop = not reflected or symbol in (" + ", " * ")

    def operate(number: Any, other: float) -> "Number":
        if not isinstance(other, float | int):
            return NotImplemented
        is_constant = type(other) is not Number
        if is_constant and other == neutral and may_drop:  # "+ 0" and "* 1" would only be clutter
            return number  # type: ignore[no-any-return]
        left, right = (other, number) if reflected else (number, other)
        value: Any = function(float(left), float(right))
        is_zero = is_constant and other == 0 and binding == _PRODUCT
        return value if is_zero else _number(value, symbol, left, right)

    return operate


class Number(float):
    """A float that remembers the operation that made it. An input has none."""

    __slots__ = ("operands", "symbol")
    symbol: str
    operands: tuple[float, ...]

    __add__, __radd__ = _operation(" + "), _operation(" + ", reflected=True)
    __sub__, __rsub__ = _operation(" - "), _operation(" - ", reflected=True)
    __mul__, __rmul__ = _operation(" * "), _operation(" * ", reflected=True)
    __truediv__, __rtruediv__ = _operation(" / "), _operation(" / ", reflected=True)
    __pow__ = _operation("**")  # type: ignore[assignment]

    def __neg__(self) -> "Number":
        return _number(-float(self), "-", self)

    def __abs__(self) -> "Number":
        return _number(abs(float(self)), "abs", self)


def _number(value: float, symbol: str = "", *operands: float) -> Number:
    number = Number(value)
    number.symbol, number.operands = symbol, operands
    return number


def sqrt(value: float) -> float:
    return _number(math.sqrt(value), "sqrt", value) if type(value) is Number else math.sqrt(value)


def _chosen(bound: float, function: str, value: float) -> float:
    return _number(bound, function, value, bound) if Number in (type(value), type(bound)) else bound


def to_decimals(value: float, *, toward_zero: bool = False) -> float:
    """Return the value with a directive's decimals. Formulas go on showing the line that it came from."""
    rounded = round(value, DECIMALS) + 0.0  # adding zero turns −0.0 into 0.0
    if toward_zero:
        rounded = math.trunc(round(float(value) * 10**DECIMALS, 4)) / 10**DECIMALS
    return _number(rounded, "", value) if type(value) is Number else rounded


class Working:
    """The working when nobody will read it: each method only returns its result."""

    def given(self, name: str, value: float, unit: str, unless: float | None = None) -> float:
        """State an input. If it equals `unless`, which is 0 or 1, it is left out of the formulas."""
        return value

    def given_each(
        self, name: str, epochs: Sequence[datetime], values: Sequence[float], unit: str, unless: float | None
    ) -> Sequence[float]:
        """State an input for each report. Its epoch is put at the end of the name."""
        return values

    def reported(self, values: Sequence[float]) -> Sequence[float]:
        """Take as inputs these values, which the list of reports already states."""
        return values

    def step(self, name: str, value: float, unit: str) -> float:
        """Name a result. Later formulas show its value in place of its formula."""
        return value

    def at_least(self, name: str, value: float, least: float, unit: str) -> float:
        """Return the larger of two values. It is a step only if `value` has to give way."""
        return value if value >= least else self.step(name, _chosen(least, "max", value), unit)

    def at_most(self, name: str, value: float, most: float, unit: str) -> float:
        """Return the smaller of two values. It is a step only if `value` has to give way."""
        return value if value <= most else self.step(name, _chosen(most, "min", value), unit)


UNRECORDED = Working()


class Recorder(Working):
    """The working of one directive, kept line by line."""

    def __init__(self) -> None:
        self._lines: list[tuple[str, Number, str]] = []
        self._inputs: dict[tuple[str, float], float] = {}

    def given(self, name: str, value: float, unit: str, unless: float | None = None) -> float:
        if unless is not None and not round(value - unless, _CLEAN_DECIMALS):
            return unless
        if (name, value) not in self._inputs:
            self._inputs[name, value] = self.step(name, float(value), unit)
        return self._inputs[name, value]

    def given_each(
        self, name: str, epochs: Sequence[datetime], values: Sequence[float], unit: str, unless: float | None
    ) -> Sequence[float]:
        pairs = zip(epochs, values, strict=True)
        return [self.given(f"{name} {at.isoformat(' ')[5:16]}", it, unit, unless) for at, it in pairs]

    def reported(self, values: Sequence[float]) -> Sequence[float]:
        return [_number(it) for it in values]

    def step(self, name: str, value: float, unit: str) -> float:
        number = value if isinstance(value, Number) else _number(value)
        self._lines.append((name, number, unit))
        return number

    def explanation(self, name: str, result: float, unit: str, reports: Sequence[Report] = ()) -> Explanation:
        """Return the lines, and a last one for the result.

        Each line is computed from the digits shown above it, so that a calculator gives exactly its value.
        It has the fewest digits with which the lines still lead to the numbers that were really used.
        """
        unrounded = result
        while isinstance(unrounded, Number) and unrounded.operands and not unrounded.symbol:
            (unrounded,) = unrounded.operands
        is_cut = to_decimals(unrounded) != to_decimals(result)
        self.step(f"{name}, cut to six decimals" if is_cut else name, unrounded, unit)
        for digits in _DIGITS:
            with suppress(ArithmeticError, ValueError):  # too few digits can leave a divisor of zero
                steps = self._steps(digits)
                ends_right = to_decimals(steps[-1].value, toward_zero=is_cut) == to_decimals(result)
                pairs = ((step.value, used) for step, (_, used, _) in zip(steps, self._lines, strict=True))
                if ends_right and all(math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-3) for pair in pairs):
                    break
        else:
            steps = self._steps(_EXACT_DIGITS)
        return Explanation(reports, [*steps[:-1], steps[-1]._replace(value=float(result))])

    def _steps(self, digits: int) -> list[Step]:
        steps, earlier = [], dict[int, _Formula]()
        for name, number, unit in self._lines:
            formula = _formula(number, earlier, digits)
            is_bare = not number.operands or id(number) in earlier
            earlier[id(number)] = shown = formula if is_bare else _rounded(formula[1], digits)
            steps.append(Step(name, formula[0], shown[1], unit))
        return steps


_Formula = tuple[str, float, int]  # its text, the value of that text, and how tightly it binds


def digits_of(value: float) -> str:
    """Return the shortest text that gives exactly this value."""
    return repr(value + 0.0).removesuffix(".0")


def _rounded(value: float, digits: int) -> _Formula:
    if digits < _EXACT_DIGITS:
        value = float(f"{round(value, _CLEAN_DECIMALS) if abs(value) < 1e-3 else value:.{digits}g}")
    return digits_of(value), value + 0.0, _PRODUCT if value < 0 else _ATOM


def _formula(number: float, earlier: dict[int, _Formula], digits: int) -> _Formula:
    if known := earlier.get(id(number)):
        return known
    if not (isinstance(number, Number) and number.operands):
        return _rounded(float(number), digits)
    symbol, parts = number.symbol, [_formula(it, earlier, digits) for it in number.operands]
    if not symbol:
        return parts[0]
    if symbol in _FUNCTIONS:
        texts, values, _ = zip(*parts, strict=True)
        return f"{symbol}({', '.join(texts)})", _FUNCTIONS[symbol](*values), _ATOM
    if symbol == "-":
        text, value, binding = parts[0]
        return f"-{text}" if binding == _ATOM else f"-({text})", -value, _PRODUCT
    (left, left_value, left_binding), (right, right_value, right_binding) = parts
    function, binding = _OPERATORS[symbol]
    if left_binding < binding or left_binding == _POWER == binding:
        left = f"({left})"
    if right_binding <= binding or right.startswith("-"):
        right = f"({right})"
    return f"{left}{symbol}{right}", function(left_value, right_value), binding
