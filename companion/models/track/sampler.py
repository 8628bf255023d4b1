"""Start, tune and run the track kernel's chains."""

from dataclasses import dataclass

import numpy as np

from companion.inference.chains import Sampling, Stored
from companion.inference.mixing import least_mixed
from companion.kernels import Sweeps
from companion.kernels.priors import FIXED
from companion.kernels.stream import Stream, new_stream
from companion.kernels.track import (
    BOLDNESS,
    CENTRE,
    DISTURBANCE_VARIANCE,
    SPREAD,
    Data,
    Kept,
    State,
    advance,
)
from companion.models.track.layout import Layout

_WARM_UP = (50, 50, 150)
_WATCHED = 12
_MOST_KEPT = 12_000_000  # draws × sections, whose fields take 200 MB
_LONGEST_REDRAWN = 2000  # sections in a segment, all of which are drawn to give any one


@dataclass(eq=False)
class _Chain:
    stream: Stream
    data: Data
    state: State
    segments: int
    sections: int  # whose fields are kept

    def shapes(self) -> dict[str, tuple[int, ...] | np.dtype]:
        # Single precision halves what is by far the largest array.
        return {
            "levels": self.state.levels.shape,
            "means": (2, 2, self.segments),
            "fields": np.dtype((np.float32, (2, 2, self.sections))),
            "streams": np.dtype(np.uint64),
        }

    def advance(self, sweeps: Sweeps, kept: Stored) -> None:
        advance(self.stream, self.data, self.state, sweeps, Kept(**kept))


def is_long(sections: int, draws: int) -> bool:
    """Say whether a line's fields are too many to keep."""
    return sections * draws > _MOST_KEPT


def sample(
    layout: Layout,
    priors: np.ndarray,
    typical: np.ndarray,
    disturbance: float | None,
    sampling: Sampling,
) -> tuple[np.ndarray, np.ndarray, list]:
    """Return draws of the levels (variances, then disturbances), the means and the two fields.

    ``typical`` are variances to start near. A disturbance that is given is fixed.
    """
    blocks, records, count = layout.arrays.blocks, layout.records, len(priors)
    fixed, segments = priors["family"] == FIXED, layout.labels("segment")
    # A disturbance that no tamping shows is drawn from its prior afterwards.
    tamped = np.isin(segments, records.segment[records.tampings > 0])
    guides = np.zeros((count + len(segments), 3))
    steps = guides[:, SPREAD]
    steps[:4] = 0.3 * (~fixed[:4] & np.isin([0, 0, 1, 1], blocks["state"]))
    steps[count:] = 0.01 * tamped * (disturbance is None)
    *generators, afterwards = sampling.generators()
    places = np.full((2, len(segments)), -1)
    places[blocks["state"], blocks["segment"]] = np.arange(len(blocks))
    data, chains = Data(layout.arrays, priors, guides, places), []
    sections = len(layout.sections)
    keeps = not is_long(sections, sampling.draws * sampling.chains)
    keeps |= bool(blocks["nodes"].max() > _LONGEST_REDRAWN)
    for rng in generators:
        variances = np.where(fixed, priors["first"], typical * rng.lognormal(size=count))
        variances[:4] = np.where(fixed[:4] | (steps[:4] > 0), variances[:4], typical[:4])  # unused
        # Many disturbances that all began at 0 would pin their variance there, and so themselves.
        starts = (disturbance or 0.0) + steps[count:] * rng.standard_normal(len(segments))
        state = State.of(layout.arrays, np.append(variances, starts))
        chains.append(_Chain(new_stream(rng), data, state, len(segments), sections * keeps))

    def unbounded(kept: Stored) -> np.ndarray:
        levels = np.moveaxis(kept["levels"], 2, 0)
        return np.concatenate([np.log(np.maximum(levels[:count], 1e-300)), levels[count:]])

    def retune(kept: Stored) -> None:
        # Within chains, so that their starting points do not count. Rounded, so as to be portable.
        recent = unbounded(kept)[steps > 0, :, kept["levels"].shape[1] // 3 :]
        spread = np.maximum(np.sqrt(recent.var(axis=2).mean(axis=1)), steps[steps > 0] / 8)
        steps[steps > 0] = spread = 2.0 ** (np.round(8 * np.log2(spread)) / 8)
        guides[steps > 0, CENTRE] = np.round(8 * recent.mean(axis=(1, 2)) / spread) * spread / 8
        guides[:, BOLDNESS] = np.minimum(guides[:, BOLDNESS] + 0.3, 0.85)

    def watched(kept: Stored) -> np.ndarray:
        levels = unbounded(kept)
        return levels[least_mixed(levels, _WATCHED)]

    kept = sampling.run_until_mixed(chains, 8 * len(layout.arrays.first), _WARM_UP, retune, watched)
    if disturbance is None:
        levels = kept["levels"]
        spread = np.sqrt(levels[..., [DISTURBANCE_VARIANCE]])
        unseen = spread * afterwards.standard_normal((*spread.shape[:2], (~tamped).sum()))
        levels[..., count + np.flatnonzero(~tamped)] = unseen.clip(min=-0.99)
    _borrow(afterwards, kept, layout)
    fields = list(np.moveaxis(kept["fields"], 2, 0))
    if not keeps:
        from companion.models.track.redrawn import redrawn  # late, as it loads xarray

        fields = redrawn(data, layout.sections["segment"].to_numpy(), kept)
    return kept["levels"], kept["means"], fields


def _borrow(rng: np.random.Generator, kept: Stored, layout: Layout) -> None:
    """Fill in the states that a segment was never seen in.

    In each draw it takes the mean of another segment, at random. If none was seen in that state
    either, the state is taken to be like the other one.
    """
    blocks, means, fields = layout.arrays.blocks, kept["means"], kept["fields"]
    for state in (0, 1):
        seen = blocks["segment"][blocks["state"] == state]
        if not len(seen):
            for values in (means, fields):
                values[..., state, :] = values[..., 1 - state, :]
            kept["levels"][..., 2 * state : 2 * state + 2] = kept["levels"][
                ..., 2 - 2 * state : 4 - 2 * state
            ]
            continue
        for segment in np.setdiff1d(np.arange(means.shape[-1]), seen):
            lender = rng.choice(seen, (*means.shape[:2], 1, 1))
            borrowed = np.take_along_axis(means[..., state, :], lender, axis=3)
            means[..., state, [segment]] = borrowed
            fields[..., state, layout.sections["segment"][: fields.shape[-1]] == segment] = borrowed
