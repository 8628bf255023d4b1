"""The five posteriors: our model, the same priors and data for a peer, and what is reported.

The peers sample in centred, scaled units. Their draws are converted off the clock.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.machine_tools import table_1
from companion.chapters.pump_gibbs import Grouped
from companion.chapters.rail_replacement import PROCESS, guess
from companion.chapters.rails import stand_in
from companion.chapters.simulation.track import simulate_track
from companion.models.prior_table import EFFECT_SD, LOG_RATE_SD, LOG_SHAPE_SD
from companion.models.track.layout import Layout
from companion.records.cells import Cells

Draws = dict[str, np.ndarray]  # with the chain and the draw first


class Case(ABC):
    """A posterior that every sampler draws from."""

    title: str
    simulated = True
    monitored: tuple[str, ...]  # the variables to keep of a peer
    model: Any
    records: Any

    @abstractmethod
    def constants(self) -> dict[str, Any]:
        """Return the data and the priors' constants for a peer. Indices start at 0."""

    @abstractmethod
    def converted(self, peer: Draws) -> Draws:
        """Give a peer's draws the names and units of ``fit.posterior``."""

    @abstractmethod
    def reported(self, posterior: Draws) -> Draws:
        """Return chain × draw values of each quantity that is judged."""

    def starts(self) -> dict[str, Any]:
        """Return starting values for JAGS, where the priors' means will not do."""
        return {}

    def _effects(self, posterior: Draws) -> Draws:
        return _each("effect", self.records.covariates.names, posterior["effects"])


class _PowerLaw(Case):
    def __init__(self, model: Any, records: Any) -> None:
        self.model, self.records, self.scaling = model, records, model._scaling(records)
        self.design = (records.covariates.design - self.scaling.centre) / self.scaling.spread
        self.unit_of_time = np.exp(self.scaling.log_time)

    def _priors(self) -> dict[str, float]:
        return {
            "log_shape_sd": LOG_SHAPE_SD,
            "effect_sd": EFFECT_SD,
            "level_mean": self.scaling.log_crude_rate,
            "level_sd": LOG_RATE_SD,
        }

    def _log_hazard(self, posterior: Draws, log_rate: np.ndarray, row: int, age: float) -> Any:
        linear = posterior["effects"] @ self.records.covariates.design[row]
        return log_rate + linear + posterior["shape"] * np.log(age)


class Weibull(_PowerLaw):
    """Default priors, which are on the effects over the shape."""

    title, simulated = "Weibull, the 24 tools", False
    monitored = ("shape", "slopes", "level")

    def __init__(self) -> None:
        super().__init__(cp.WeibullPH(), table_1())

    def constants(self) -> dict[str, Any]:
        """Return the lives, which all ended in failure."""
        life = self.records.time / self.unit_of_time
        return {"life": life, "design": self.design, **self._priors()}

    def converted(self, peer: Draws) -> Draws:
        """Undo the scaling."""
        shape = peer["shape"]
        effects = peer["slopes"] * shape[..., None] / self.scaling.spread
        log_rate = peer["level"] - self.scaling.shift(shape, effects)
        return {"shape": shape, "effects": effects, "log_rate": log_rate}

    def reported(self, posterior: Draws) -> Draws:
        """Return the parameters, and a forecast of the first tool."""
        forecast = self._log_hazard(posterior, posterior["log_rate"], 0, 60)
        return {
            **{name: posterior[name] for name in ("shape", "log_rate")},
            **self._effects(posterior),
            "log cumulative hazard[tool 1, 60 minutes]": forecast,
        }


class Dirichlet(_PowerLaw):
    """Default priors. The peers break a stick into a fixed number of pieces."""

    title = "Dirichlet power law, 132 sections, 4 covariates"
    monitored = ("shape", "slopes", "level", "variance", "concentration", "weights", "rates")
    pieces = 25  # at a concentration of 2, the last holds 0.008 of the 132 sections
    sections = 5  # those of the paper's Table 1 come first

    def __init__(self) -> None:
        super().__init__(cp.PowerLawProcess("dirichlet"), stand_in())
        self.unit = self.records.units.get_indexer(self.records.unit)
        self.first_rows = np.unique(self.unit, return_index=True)[1]

    def constants(self) -> dict[str, Any]:
        """Return each section's total, and how the totals above 0 split between inspections."""
        records, first = self.records, self.first_rows
        start, stop = records.start / self.unit_of_time, records.stop / self.unit_of_time
        total = np.bincount(self.unit, records.count).astype(int)
        split = total[self.unit] > 0
        return {
            "total": total,
            "miles": records.exposure[first],
            "design": self.design[first],
            "since": start[first],
            "until": np.maximum.reduceat(stop, first),
            "section": self.unit[split],
            "count": records.count[split],
            "start": start[split],
            "stop": stop[split],
            "pieces": self.pieces,
            **self._priors(),
        }

    def converted(self, peer: Draws) -> Draws:
        """Draw each section's group given the rest, and undo the scaling."""
        data, rng, shape = self.constants(), np.random.default_rng(0), peer["shape"]
        with np.errstate(divide="ignore"):
            log_weights, log_rates = np.log(peer["weights"]), np.log(peer["rates"].clip(1e-300))
        labels = []
        for unit, total in enumerate(data["total"]):
            rise = data["until"][unit] ** shape - data["since"][unit] ** shape
            load = data["miles"][unit] * np.exp(peer["slopes"] @ data["design"][unit]) * rise
            odds = log_weights + total * log_rates - load[..., None] * peer["rates"]
            labels.append((odds + rng.gumbel(size=odds.shape)).argmax(axis=2))
        label, effects = np.stack(labels, axis=2), peer["slopes"] / self.scaling.spread
        shift = self.scaling.shift(shape, effects)
        return {
            "shape": shape,
            "effects": effects,
            "log_rate": np.take_along_axis(log_rates, label, axis=2) - shift[..., None],
            "log_mean_rate": peer["level"] - shift,
            "frailty_variance": peer["variance"],
            "concentration": peer["concentration"],
            "groups": 1 + np.count_nonzero(np.diff(np.sort(label)), axis=2),
        }

    def reported(self, posterior: Draws) -> Draws:
        """Return the parameters, the number of groups, and forecasts of five sections."""
        names = ("shape", "log_mean_rate", "groups")
        logs = {f"log {x}": np.log(posterior[x]) for x in ("frailty_variance", "concentration")}
        forecasts = {
            f"log defects per mile[section {unit + 1}, 400 MGT]": self._log_hazard(
                posterior, posterior["log_rate"][..., unit], row, 400
            )
            for unit, row in enumerate(self.first_rows[: self.sections])
        }
        return (
            {name: posterior[name] for name in names} | logs | self._effects(posterior) | forecasts
        )


class GammaProcess(Case):
    """The paper's guess, confidence and prior of the effects."""

    title = "Gamma process, the same data"
    monitored = ("effects", "baseline")

    def __init__(self) -> None:
        self.model, self.records = PROCESS, stand_in()
        self.cells, self.centre = Cells.of(self.records), PROCESS._scaling(self.records).centre
        self.shown = self.cells.ends[1:].searchsorted([100, 200, 400, 600, 799])

    def constants(self) -> dict[str, Any]:
        """Return the rows, with an origin and axes for the effects that leave little correlation.

        The prior pins the baseline at covariates of 0, and the data pins it at their centre.
        """
        records, design, model = self.records, self.records.covariates.design, self.model
        masses, failures = model.confidence * np.diff(guess(self.cells.ends)), records.count.sum()
        share, centred = failures / (failures + masses.sum()), design - self.centre
        information = centred.T * records.count @ centred
        information += share * masses.sum() * np.outer(self.centre, self.centre)
        return {
            "count": records.count,
            "miles": records.exposure,
            "first": self.cells.first,
            "last": self.cells.last,
            "design": design - share * self.centre,
            "origin": share * self.centre,
            "centre": self.centre,
            "axes": np.linalg.cholesky(np.linalg.inv(information)),
            "masses": masses,
            "confidence": model.confidence,
            "effect_sd": model.effects.sd,
            "shown": self.shown,
            "zeros": np.zeros(len(self.centre)),
        }

    def converted(self, peer: Draws) -> Draws:
        """Put the baseline's few values in their places."""
        baseline = np.zeros((*peer["baseline"].shape[:2], len(self.cells.ends) - 1))
        baseline[..., self.shown] = peer["baseline"]
        return peer | {"baseline": baseline}

    def reported(self, posterior: Draws) -> Draws:
        """Return the effects, and the baseline at five ages."""
        ages = [f"{age:.0f} MGT" for age in self.cells.ends[1:][self.shown]]
        baseline = _each("baseline", ages, posterior["baseline"][..., self.shown])
        return self._effects(posterior) | baseline


class Monotone(Case):
    """The pump chapter's grouped lives and its prior of the increments."""

    title = "Increasing hazard, 22 intervals, 408 lives"
    monitored = ("hazard",)

    def __init__(self) -> None:
        self.data = data = Grouped.of(22)
        self.width = data.ends[1]
        rows = {"time": data.ends, "upper": [*data.ends[1:], np.inf]}
        frame = pd.DataFrame(rows).assign(n=[*data.failures, data.survivors]).query("n > 0")
        self.records = cp.read_lifetimes(frame, time_upper="upper", count="n")
        self.model = cp.MonotoneHazard(grid=data.ends, increments=data.prior)

    def constants(self) -> dict[str, Any]:
        """Return a life table, with an interval as the unit of time."""
        data = self.data
        return {
            "failures": data.failures,
            "at_risk": data.survivors + np.cumsum(data.failures[::-1])[::-1],
            "step_shape": data.prior.shape,
            "step_rate": data.prior.rate / self.width,
        }

    def converted(self, peer: Draws) -> Draws:
        """Return to days."""
        return {"hazard": peer["hazard"] / self.width}

    def reported(self, posterior: Draws) -> Draws:
        """Return every interval's hazard, and the cumulative hazards that a schedule needs."""
        ages, hazard = [f"{age:.0f} days" for age in self.data.ends[1:]], posterior["hazard"]
        cumulative = self.width * np.cumsum(hazard, axis=2)[..., 10::11]
        return _each("hazard", ages, hazard) | _each("cumulative hazard", ages[10::11], cumulative)


class Track(Case):
    """Default priors, as the book's Methods page gives them."""

    title = "Track, 2 × 74 × 36"
    monitored = ("fields", "walk_variance", "noise_variance", "disturbance", "disturbance_variance")
    sections = (0, 37, 74, 111)

    def __init__(self) -> None:
        self.frame = simulate_track()
        self.model, self.records = cp.TrackGeometry(), cp.read_inspections(self.frame)
        self.scales = Layout(self.records, "rw1").scales

    def constants(self) -> dict[str, Any]:
        """Reduce each section's run between two works to a fitted line, in units of the scales."""
        keys, (value, rate) = ["renewed", "segment", "section", "tampings"], self.scales
        frame = self.frame.assign(
            y=self.frame["value"] / value, t=self.frame["tonnage"] * rate / value
        )
        y, t = (frame[x] - frame.groupby(keys)[x].transform("mean") for x in "yt")
        groups = frame.assign(n=1, yy=y * y, yt=y * t, tt=t * t).groupby(keys)
        runs = groups[["y", "t"]].mean().join(groups[["n", "yy", "yt", "tt"]].sum()).reset_index()
        sloped = runs[runs["n"] > 1]
        return {
            "state": runs["renewed"],
            "segment": runs["segment"] - 1,
            "section": runs["section"] - 1,
            "tampings": runs["tampings"],
            "readings": runs["n"],
            "mean_value": runs["y"],
            "mean_tonnage": runs["t"],
            "sloped": sloped.index,
            "slope": sloped["yt"] / sloped["tt"],
            "leverage": sloped["tt"],
            "squares": (sloped["yy"] - sloped["yt"] ** 2 / sloped["tt"]).sum(),
            "freedom": len(frame) - len(runs) - len(sloped),
            "sections": frame["section"].max(),
            "log_variance_mean": np.log(0.05**2),
            "log_variance_sd": 3.0,
            "log_disturbance_variance_sd": 1.5,
            "level_sd": 30.0,
        }

    def starts(self) -> dict[str, Any]:
        """Start each state's fields at one line through all its inspections."""
        states = [rows for _, rows in self.frame.groupby("renewed")]
        lines = np.array([np.polyfit(rows["tonnage"], rows["value"], 1)[::-1] for rows in states])
        shape = (2, 2, 2, self.frame["section"].max())
        return {"fields": np.broadcast_to((lines / self.scales).T[..., None, None], shape)}

    def converted(self, peer: Draws) -> Draws:
        """Split the fields, which are (initial, rate) × (old, renewed) × segments × sections."""
        posterior = {name: peer[name] for name in ("disturbance", "disturbance_variance")}
        posterior["noise_variance"] = peer["noise_variance"][..., None] * self.scales[0] ** 2
        for kind, name in enumerate(("initial", "rate")):
            field = peer["fields"][:, :, kind] * self.scales[kind]
            posterior[name] = field.reshape(*field.shape[:3], -1)
            posterior[f"{name}_mean"] = field.mean(axis=4)
            posterior[f"{name}_variance"] = (
                peer["walk_variance"][:, :, kind] * self.scales[kind] ** 2
            )
        return posterior

    def reported(self, posterior: Draws) -> Draws:
        """Return what the summary shows, and the fields of four sections."""
        states = ("old", "renewed")
        segments = [f"{state}, segment {segment}" for state in states for segment in (1, 2)]
        sections = [f"{state}, section {place + 1}" for state in states for place in self.sections]
        found = _each("disturbance", ["segment 1", "segment 2"], posterior["disturbance"])
        found["log disturbance_variance"] = np.log(posterior["disturbance_variance"])
        found["noise_variance"] = posterior["noise_variance"][..., 0]
        for name in ("initial", "rate"):
            found |= _each(f"{name}_mean", segments, posterior[f"{name}_mean"])
            found |= _each(f"log {name}_variance", states, np.log(posterior[f"{name}_variance"]))
            found |= _each(name, sections, posterior[name][..., self.sections])
        return found


def _each(name: str, labels: Any, values: np.ndarray) -> Draws:
    columns = np.moveaxis(values.reshape(*values.shape[:2], -1), 2, 0)
    return {f"{name}[{label}]": x for label, x in zip(labels, columns, strict=True)}


CASES: dict[str, type[Case]] = {
    "weibull": Weibull,
    "dirichlet": Dirichlet,
    "gamma_process": GammaProcess,
    "monotone": Monotone,
    "track": Track,
}
