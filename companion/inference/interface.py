"""All that a fit asks of its model. Users call none of it, so none of it is promised."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

from companion.inference.chains import Sampling
from companion.inference.draws import Draws
from companion.inference.likelihood import Likelihood
from companion.records.base import Records

if TYPE_CHECKING:
    import xarray as xr

R = TypeVar("R", bound=Records)  # the kind of records
F_co = TypeVar("F_co", covariant=True)  # the kind of forecast


class Question(NamedTuple):
    """The arguments of :meth:`Fit.forecast`, and the cautions that any answer must carry."""

    unit: Hashable | None
    covariates: Mapping[str, object] | None
    keeps_rate: bool
    exposure: float
    cautions: list[str]


class Description(NamedTuple):
    """A model as it is saved: JSON, and any table that will not go into that."""

    plain: object
    table: "xr.Dataset | None" = None


class Fittable(ABC, Generic[R, F_co]):
    """A model, from the inside."""

    takes: ClassVar[type[Records]]

    @abstractmethod
    def sample(self, records: R, sampling: Sampling) -> "xr.Dataset":
        """Draw from the posterior, in the user's units."""

    @abstractmethod
    def answer(self, records: R, draws: Draws, question: Question) -> F_co:
        """Forecast."""

    @abstractmethod
    def likelihood(self, records: R, draws: Draws) -> Likelihood[R]:
        """Return what a comparison of models needs."""

    @abstractmethod
    def describe(self, records: R) -> Description:
        """Describe the model and its priors, for saving."""


def check_records(model: Fittable, records: object) -> None:
    """Refuse records of another kind than the model takes."""
    if not isinstance(records, model.takes):
        kind = model.takes.__name__
        remedy = f"Read the data with read_{kind.lower().replace('history', 'work_orders')} first."
        if hasattr(records, kind.lower()):
            remedy = f"Fit its {kind.lower()}()."
        raise TypeError(
            f"{type(model).__name__} needs {kind}, not a {type(records).__name__}. {remedy}"
        )
