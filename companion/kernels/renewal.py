"""The renewal equation on an even grid."""

import numpy as np

from companion.kernels import kernel


@kernel
def solve_renewal(failed: np.ndarray, surviving: np.ndarray) -> np.ndarray:
    """Return the expected renewals at the end of each step, as steps × draws.

    Solves ∫ S(t − u) dM(u) = F(t) with M linear in each step. ``failed`` is F at each step's end
    and ``surviving`` the mean of S over it. Those means add up to the mean life, so M grows at
    the right rate even where a step is longer than a life.
    """
    steps, draws = failed.shape
    out = np.empty((steps, draws))
    block = 64  # draws are the inner loop, which vectorises; a block of them stays in cache
    for first in range(0, draws, block):
        width = min(block, draws - first)
        means = np.ascontiguousarray(surviving[:, first : first + width])
        rises = np.empty((steps, width))
        rest = np.empty(width)
        for step in range(steps):
            for draw in range(width):
                rest[draw] = failed[step, first + draw]
            for earlier in range(step):
                for draw in range(width):
                    rest[draw] -= rises[earlier, draw] * means[step - earlier, draw]
            for draw in range(width):
                rises[step, draw] = rest[draw] / means[0, draw]
                before = out[step - 1, first + draw] if step else 0.0
                out[step, first + draw] = before + rises[step, draw]
    return out
