"""An operator's check of an explanation, with only a calculator and the digits that are shown."""

import math
import re

_NUMBER = re.compile(r"\d+\.?\d*(?:e[+-]?\d+)?")
_CALCULATOR = {"__builtins__": {}, "sqrt": math.sqrt, "abs": abs, "min": min, "max": max}
# The numbers in the equations themselves. A count of reports is one too.
_CONSTANTS = {0, 1, 2, 4, 10, 12}


def value_of(formula):
    assert re.fullmatch(r"(?:[\d.e+\-*/(), ]|sqrt|abs|min|max)+", formula), formula
    return eval(formula, _CALCULATOR)


def assert_checks_by_hand(steps, reported, entered):
    """Each line gives its value from constants, `reported` values and earlier lines."""
    known, reported = set(_CONSTANTS), [abs(it) for it in reported if it is not None]
    for step in steps:
        formula, value = step["formula"], step["value"]
        # The last is the directive, which has six decimals. The others have seven digits or more.
        close = (
            {"abs_tol": 1e-6 if "cut" in step["name"] else 5.001e-7}
            if step is steps[-1]
            else {"rel_tol": 5.001e-7, "abs_tol": 1e-11}
        )
        assert math.isclose(value_of(formula), value, **close), step
        if not _NUMBER.fullmatch(formula.removeprefix("-")):
            for number in map(float, _NUMBER.findall(formula)):
                is_count = number.is_integer() and number <= max(len(reported), 5)
                is_reported = any(
                    math.isclose(number, it, rel_tol=5.001e-7, abs_tol=1e-11) for it in reported
                )
                assert number in known or is_count or is_reported, (number, step)
        known.add(abs(value))
    assert steps[-1]["value"] == entered
    assert "*" not in steps[-1]["formula"]  # it only repeats earlier lines
