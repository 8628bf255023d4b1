"""What the models of failures share: from a user's question to the unit that it is about."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from typing_extensions import override

from companion.checks import listed, positive
from companion.forecasts.hazard import Forecast, Hazard
from companion.inference.draws import Draws
from companion.inference.interface import Question
from companion.models.base import Model
from companion.models.scaling import untested_directions
from companion.records.counts import Counts
from companion.records.history import History
from companion.records.lifetimes import Lifetimes
from companion.records.questions import design_of, failures_in, remarks

Failures = TypeVar("Failures", bound=Lifetimes | Counts | History)


class Subject(NamedTuple):
    """The unit that a forecast is about: a new one, unless ``unit`` is its label."""

    design: np.ndarray
    unit: Hashable | None = None
    keeps_rate: bool = False
    log_exposure: float = 0.0


class HazardModel(Model[Failures, Forecast]):
    """A model whose forecast is a cumulative hazard."""

    @abstractmethod
    def hazard(self, records: Failures, draws: Draws, subject: Subject) -> Hazard:
        """Return the bare forecast, with no notes.

        :meta private:
        """

    @override
    def answer(self, records: Failures, draws: Draws, question: Question) -> Hazard:
        unit, covariates, keeps_rate, exposure, cautions = question
        notes = cautions + remarks(records)
        design = None if unit is None else design_of(records, unit)
        if design is None or covariates is not None:
            design = records.covariates.encode_one(covariates)
            notes += records.covariates.cautions_about({} if covariates is None else covariates)
        notes += _untested(records, design)
        subject = Subject(design, unit, keeps_rate, np.log(positive("exposure", exposure)))
        return replace(
            self.hazard(records, draws, subject),
            observed_from=records.observed_from,
            observed_until=records.observed_until,
            notes=tuple(notes),
        )


@lru_cache(maxsize=1)  # a block asks for each of its units
def _never_tested(records: Lifetimes | Counts | History) -> tuple[np.ndarray, np.ndarray]:
    design, failed = records.covariates.design, failures_in(records) > 0
    directions = (
        untested_directions(design, failed) if failed.any() and design.size else np.empty(0)
    )
    return directions, design[failed.argmax()]


def _untested(records: Lifetimes | Counts | History, design: np.ndarray) -> list[str]:
    """Say so if no unit with such covariates has failed."""
    covariates, (directions, of_a_failure) = records.covariates, _never_tested(records)
    if not directions.size:
        return []
    apart = np.abs(directions @ (design - of_a_failure)) > 1e-6
    terms = np.array(covariates.names)[directions[apart].any(axis=0)]
    names = [name for name in covariates.raw if any(name in term for term in terms)]
    return [
        f"No unit with this one's {listed(names)} has failed, so that effect rests on the prior, "
        "and so does its life. Plan again when some have, or give a prior from experience."
    ] * bool(names)
