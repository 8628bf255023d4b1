"""Lay the sections out along their segments, and reduce the inspections to sums."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from companion.checks import DataError
from companion.kernels.track import BLOCK, SUMS, Arrays
from companion.records.inspections import Inspections

_LONGEST_GAP = 200  # missing sections; those beyond add nothing but work
_FLAT = 30.0  # the sd of a field's level, over the size of the values


@dataclass(frozen=True, eq=False)
class Layout:
    """The arrays that the track kernel takes. Only blocks that have inspections are included."""

    records: Inspections
    spatial: str

    @cached_property
    def sections(self) -> pd.DataFrame:
        """Each section's area and segment, as codes, and its node in the segment."""
        records = self.records
        rows = np.unique(records.units.get_indexer(records.unit), return_index=True)[1]
        frame = pd.DataFrame(
            {
                name: np.searchsorted(self.labels(name), getattr(records, name)[rows])
                for name in ("area", "segment")
            }
        )
        if self.spatial == "none":
            return frame.assign(node=frame.groupby("segment").cumcount())
        frame["place"] = _places(records, rows)
        gaps = (
            frame.sort_values("place").groupby("segment")["place"].diff().fillna(0).astype(np.int64)
        )
        if (gaps == 0).sum() > frame["segment"].nunique():
            raise DataError(f"{records.source} writes one section's number in two ways. Use one.")
        steps = (gaps // max(np.gcd.reduce(gaps), 1)).clip(upper=_LONGEST_GAP)
        return frame.assign(node=steps.groupby(frame["segment"]).cumsum())

    def labels(self, name: str) -> np.ndarray:
        """Return the distinct areas or segments, in order."""
        return np.unique(getattr(self.records, name))

    @cached_property
    def scales(self) -> np.ndarray:
        """The sizes of an initial quality and of a rate, in the user's units."""
        value, tonnage = (
            np.sqrt(np.mean(x**2)) or 1.0 for x in (self.records.value, self.records.tonnage)
        )
        return np.array([value, value / tonnage])

    @cached_property
    def arrays(self) -> Arrays:
        """The kernel's arrays."""
        records, sections = self.records, self.sections
        y, t = records.value, records.tonnage
        frame = sections.iloc[records.units.get_indexer(records.unit)].assign(
            state=records.renewed.astype(int),
            tampings=records.tampings,
            n=1.0,
            y=y,
            t=t,
            tt=t * t,
            yt=y * t,
            yy=y * y,
        )
        names = list(SUMS.names or ())
        sums = frame.groupby(["state", "segment", "node", "tampings"], as_index=False)[
            names[2:]
        ].sum()
        rows, blocks, firsts, priors, start = np.full((2, len(sections)), -1), [], [], [], 0
        node, area = sections["node"].to_numpy(), sections["area"].to_numpy()
        members, starts = sections.groupby("segment").indices, np.empty(len(sums), np.int64)
        block_prior = cache(lambda nodes: _block_prior(self.spatial, nodes, self.scales))
        for (state, segment), part in sorted(sums.groupby(["state", "segment"]).indices.items()):
            own = members[segment]
            nodes = int(node[own].max()) + 1
            first, structure, rank = block_prior(nodes)
            rows[state, own], starts[part] = start + 2 * node[own], start
            span = start, start + len(first), part[0], part[-1] + 1
            blocks.append((state, segment, area[own[0]], *span, rank, nodes))
            firsts.append(start + first)
            priors.append(structure)
            start += len(first)
        first, packed = np.concatenate(firsts), np.empty(len(sums), SUMS)
        packed["row"] = starts + 2 * sums["node"]
        for name in names[1:]:
            packed[name] = sums[name]
        structure = np.vstack(priors).T.copy()
        return Arrays(np.array(blocks, BLOCK), rows, packed, first, _offsets(first), structure)


def _places(records: Inspections, rows: np.ndarray) -> np.ndarray:
    places = pd.to_numeric(pd.Series(records.section[rows]), errors="coerce").to_numpy(float)
    if not np.isfinite(places).all():
        row = rows[~np.isfinite(places)][0]
        raise DataError(
            f"{records.source}, row {row + 1}: the section {records.section[row]!r} is not a "
            "number, so its neighbours are unknown. Number the sections along the line, or use "
            'spatial="none".'
        )
    return np.round(places * 1e4).astype(np.int64)


def _offsets(first: np.ndarray) -> np.ndarray:
    rows = np.arange(len(first))
    return np.cumsum(rows - first + 1) - 1 - rows


def _block_prior(
    spatial: str, nodes: int, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """Return a block's row starts, its three prior precisions, and the rank of the first two.

    The density is that of the differences along the line, or of the deviations from a mean that
    comes last. What they leave free gets a wide prior, so that the whole is proper.
    """
    from scipy import sparse

    order = {"none": 0, "rw1": 1, "rw2": 2}[spatial]
    if order:
        deviations = sparse.eye_array(nodes, format="csr")
        free = [deviations[:1]]
        for step in range(order):
            deviations = deviations[1:] - deviations[:-1]
            free += [nodes * deviations[:1]] * (step < order - 1)
        anchors = sparse.vstack(free)
    else:
        deviations = sparse.hstack([sparse.eye_array(nodes), -np.ones((nodes, 1))])
        anchors = sparse.eye_array(1, nodes + 1, k=nodes)
    parts = [sparse.kron(deviations.T @ deviations, np.diag(kind)) for kind in np.eye(2)]
    parts.append(sparse.kron(anchors.T @ anchors, np.diag((_FLAT * scales) ** -2.0)))

    rows = np.arange(parts[0].shape[0])
    first = (
        np.maximum(rows - 2 * order, 0) if order else np.where(rows < 2 * nodes, rows - rows % 2, 0)
    )
    offset = _offsets(first)
    structure = np.zeros((offset[-1] + len(rows), 3))
    for column, part in enumerate(parts):
        lower = sparse.tril(part, format="coo")
        lower.eliminate_zeros()
        structure[offset[lower.row] + lower.col, column] = lower.data
    return first, structure, deviations.shape[0]
