"""A few seeds of the simulation of the whole service. `scripts/bench whole_service` runs a thousand."""

import pytest

from tests.support.whole_service.fixes import FIXES, without
from tests.support.whole_service.run import Run

pytestmark = pytest.mark.slow

ONCE_FAILED = (103, 140, 289, 671)
# For each fix, a seed that needs it and the invariant that breaks. `--without` finds others, if draws change.
NEEDED_BY = {
    "limit-by-age": (57, 1),
    "rewind-readings": (31, 3),
    "roll-call": (4, 3),
    "undo-confirmation": (4, 3),
    "witness": (1, 2),
    "queue-for-each-alarm": (6, 4),
}


@pytest.mark.parametrize("seed", sorted({*ONCE_FAILED, *(seed for seed, _ in NEEDED_BY.values())}))
def test_every_invariant_holds(seed):
    run = Run(seed)
    broken = run.play()
    assert broken is None, run.story(broken)


@pytest.mark.parametrize("fix", FIXES)
def test_the_fault_is_found_when_its_fix_is_taken_out(fix):
    seed, invariant = NEEDED_BY[fix]
    with without(fix):
        broken = Run(seed).play()
    assert broken and broken.invariant == invariant
