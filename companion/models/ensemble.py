"""An average over forms of life, for those who do not know the form."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import override

from companion.inference.any_density import sample_density
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.models import forms
from companion.models.hazard import HazardModel, Subject
from companion.models.parametric.forecast import Stretched
from companion.models.parametric.model import ParametricLife
from companion.models.parametric.problem import LifeLikelihood, Part, Problem
from companion.priors import EffectPriors, LivesBetween, Prior, checked_effects
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr

# What most sways a plan is whether the hazard rises without end. Each answer gets half the prior.
_FORMS = {
    "Weibull": (forms.OneCause, 1 / 6),
    "long tail": (forms.LongTail, 1 / 2),
    "chance plus wear": (forms.ChanceAndWear, 1 / 6),
    "weak and strong": (forms.WeakAndStrong, 1 / 6),
}
_MOST_SHAPES = 4
_TIED = 10  # failures at one age


@dataclass(frozen=True, repr=False, kw_only=True)
class Ensemble(HazardModel[Lifetimes]):
    """Lives of unknown form: a Weibull, a long tail, chance plus wear, or weak and strong units.

    Each draw has one of the four forms, as often as the records favour it. Covariates stretch
    life, as in :class:`AcceleratedLife`. A plan's ``explain`` says which forms the records favour,
    and whether they would plan differently.

    Parameters
    ----------
    shape : prior, optional
        The Weibull shape of the main way of failing, such as ``between(2, 4)``.
    effects : prior or dict, optional
        On log life. One prior for every effect, or a dict from covariate name to prior.
    lives : LivesBetween, optional
        What is known of the lives beyond the records.

    Notes
    -----
    ``fit.posterior`` has ``form``, which is 1 at each draw's ``family`` and 0 at the others, so its
    mean gives their chances. It also has ``shape``, ``effects`` (if there are covariates),
    ``location``, and a form's further parameters in ``others``. Where ten failures share an age,
    the ages are taken to be rounded.

    Examples
    --------
    >>> fit = cp.Ensemble().fit(tools, seed=1)
    >>> fit.posterior["family"].values.tolist()
    ['Weibull', 'long tail', 'chance plus wear', 'weak and strong']
    >>> 30 < cp.age_replacement(fit.forecast(unit=1), 100, 200).optimum < 70
    True
    """

    shape: Prior | None = None
    effects: EffectPriors = None
    lives: LivesBetween | None = None

    takes = Lifetimes

    def __post_init__(self) -> None:
        object.__setattr__(self, "effects", checked_effects(self.effects))
        self._members()  # which check the priors

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        problems, names = self._problems(records), records.covariates.names
        cost = len(problems[0].spans.time)
        which, points = sample_density([each.target() for each in problems], sampling, cost)
        values = np.zeros((*which.shape, 1 + len(names) + _MOST_SHAPES))
        for number, problem in enumerate(problems):
            own = problem.space.parameters(points[which == number, : len(problem.space.start)])
            values[which == number, : own.shape[1]] = own
        location, effects, shapes = np.split(values, [1, 1 + len(names)], axis=2)
        variables: Variables = {"form": (("family",), np.eye(len(problems))[which])}
        variables["shape"] = ((), shapes[..., 0])
        if names:
            variables["effects"] = (("covariate",), effects)
        variables |= {"location": ((), location[..., 0]), "others": (("slot",), shapes[..., 1:])}
        return dataset(variables, family=list(_FORMS), covariate=names, slot=range(1, _MOST_SHAPES))

    @override
    def hazard(self, records: Lifetimes, draws: Draws, subject: Subject) -> Stretched:
        return Stretched(self._parts(draws), subject.design, subject.log_exposure)

    @override
    def likelihood(self, records: Lifetimes, draws: Draws) -> LifeLikelihood:
        parts = list(self._parts(draws).values())
        return LifeLikelihood(self._problems(records), parts, records, draws.generator("evidence"))

    def _members(self) -> dict[str, ParametricLife]:
        return {
            name: kind(shape=self.shape, effects=self.effects, lives=self.lives)
            for name, (kind, _) in _FORMS.items()
        }

    def _problems(self, records: Lifetimes) -> list[Problem]:
        lives, log_widths = _as_rounded(records)
        return [
            member.problem(lives)._replace(log_weight=math.log(_FORMS[name][1]) - log_widths)
            for name, member in self._members().items()
        ]

    def _parts(self, draws: Draws) -> dict[str, Part]:
        values = np.column_stack(
            [draws["location"], draws.effects, draws["shape"], draws["others"]]
        )
        members, has_form = self._members(), draws["form"].T > 0
        return {
            name: Part(members[name].form, np.flatnonzero(rows), values[rows])
            for name, rows in zip(draws.posterior["family"].values.tolist(), has_form, strict=True)
            if rows.any()
        }


def _as_rounded(lives: Lifetimes) -> tuple[Lifetimes, float]:
    """Widen tied ages into windows, on which no form can put a spike. Add their log widths."""
    is_exact = lives.time == lives.time_upper
    ages, which = np.unique(lives.time[is_exact], return_inverse=True)
    ties = np.bincount(which, lives.count[is_exact])
    if len(ages) < 2 or ties.max() < _TIED:
        return lives, 0.0
    half = np.partition(np.abs(ages - ages[ties.argmax()]), 1)[1] / 2 * is_exact
    lower = np.where(lives.time > 2 * half, lives.time - half, 0)  # no life is rounded down to 0
    lower, upper = np.maximum(lower, lives.entry), lives.time_upper + half
    log_widths = lives.count[is_exact] @ np.log((upper - lower)[is_exact])
    return replace(lives, time=lower, time_upper=upper), float(log_widths)
