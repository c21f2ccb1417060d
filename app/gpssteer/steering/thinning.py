"""The thinning of a series to fewer points for a chart, with its peaks kept."""

import numpy as np
from numpy.typing import NDArray

from gpssteer.steering.estimator.clock_model import Array

Indices = NDArray[np.intp]


def peaks(days: Array, values: Array, most: int) -> Indices:
    """Return at most `most` indices, in order: the ends, and the highest and lowest of each span of time."""
    if len(days) <= most:
        return np.arange(len(days))
    spans = (most - 2) // 2
    if spans < 1:
        return np.sort(np.argsort(-np.abs(values))[:most])
    span = np.searchsorted(np.linspace(days[0], days[-1], spans + 1)[1:-1], days)
    by_value = np.lexsort((values, span))
    lowest = np.flatnonzero(np.diff(span, prepend=-1))
    highest = np.append(lowest[1:], len(days)) - 1
    return np.unique(np.concatenate([[0, len(days) - 1], by_value[lowest], by_value[highest]]))


def peaks_and_marked(days: Array, values: Array, marked: NDArray[np.bool_], most: int) -> Indices:
    """Return the marked points and the others' peaks. If the marked need over half, thin them too."""
    special, plain = np.flatnonzero(marked), np.flatnonzero(~marked)
    special = special[peaks(days[special], values[special], max(most // 2, most - len(plain)))]
    return np.union1d(special, plain[peaks(days[plain], values[plain], most - len(special))])
