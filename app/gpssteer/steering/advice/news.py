"""What counts as news from one cycle to the next.

The same facts can give other last bits, by another order of sums or on another processor. So numbers are
compared with those last acted on. To hash or round them would only move the edge.
"""

from collections.abc import Sequence

# In ns or ns/day: far above rounding, and far below what a stepper or a navigation message can hold.
_LEAST_NEWS = 1e-6
_ROUNDING_SHARE = 1e-11  # of the largest number, whose rounding reaches all the others


def basis_after(before: str, facts: str, numbers: Sequence[float]) -> str:
    """What a decision rests on, as text to store. It is `before` itself unless there is news."""
    old_facts, _, listed = before.partition("|")
    if old_facts == facts and len(old := listed.split()) == len(numbers):
        least = _LEAST_NEWS + _ROUNDING_SHARE * max(map(abs, numbers), default=0.0)
        if all(abs(float(was) - now) <= least for was, now in zip(old, numbers, strict=True)):
            return before
    return f"{facts}|{' '.join(repr(float(it)) for it in numbers)}"
