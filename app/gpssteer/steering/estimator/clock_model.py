"""How the state of a free-running clock moves, and how its uncertainty grows.

The state is (offset, rate, drift, wander, wander's rate). Wander is the part of the offset that dies
away by itself within days, as the effects of temperature, a time link or another steering loop do.
It is counted inside the offset and the rate, so a report measures the first two states directly.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpssteer.steering import tuning

Array = NDArray[np.float64]

STATES = 5
OFFSET, RATE, DRIFT = 0, 1, 2
# The strengths of noise, in order: white frequency (ns²/day), random-walk frequency (ns²/day³),
# random-walk drift (ns²/day⁵), and the variance at which wander settles (ns²).
NOISES = 4


def motion(days: Array) -> tuple[Array, Array]:
    """Return each span's transition (n, 5, 5), and the covariance that each unit noise adds (n, 4, 5, 5)."""
    decay, turn = 1 / tuning.WANDER_FADES_IN_DAYS, 2 * np.pi / tuning.WANDER_PERIOD_DAYS
    stiffness = decay**2 + turn**2
    fade = np.exp(-decay * days)
    cos, sin = fade * np.cos(turn * days), fade * np.sin(turn * days) / turn
    swing = np.array([[cos + decay * sin, sin], [-stiffness * sin, cos - decay * sin]]).transpose(2, 0, 1)

    transition = np.zeros((len(days), STATES, STATES))
    transition[:, (0, 1, 2), (0, 1, 2)] = 1
    transition[:, 0, 1] = transition[:, 1, 2] = days
    transition[:, 0, 2] = days**2 / 2
    transition[:, 3:, 3:] = swing
    transition[:, :2, 3:] = swing - transition[:, :2, :2]

    noise = np.zeros((len(days), NOISES, STATES, STATES))
    t = days[:, None, None]
    noise[:, 0, 0, 0] = days
    noise[:, 1, :2, :2] = t ** np.array([[3, 2], [2, 1]]) / np.array([[3, 2], [2, 1]])
    powers = np.array([[5, 4, 3], [4, 3, 2], [3, 2, 1]])
    noise[:, 2, :3, :3] = t**powers / np.array([[20, 8, 6], [8, 3, 2], [6, 2, 1]])
    settled = np.diag([1.0, stiffness])
    gained = settled - swing @ settled @ swing.transpose(0, 2, 1)
    noise[:, 3, :2, :2] = noise[:, 3, :2, 3:] = noise[:, 3, 3:, :2] = noise[:, 3, 3:, 3:] = gained
    return transition, noise


@lru_cache(maxsize=256)
def flat_motion(days: float) -> Array:
    """Return the matrix from (mean, flat covariance, noises) to (mean, flat covariance) `days` later."""
    (transition,), (noise,) = motion(np.array([days]))
    size = STATES + STATES**2
    matrix = np.zeros((size, size + NOISES))
    matrix[:STATES, :STATES] = transition
    matrix[STATES:, STATES:size] = np.einsum("ik,jl->ijkl", transition, transition).reshape(STATES**2, -1)
    matrix[STATES:, size:] = noise.reshape(NOISES, -1).T
    return matrix
