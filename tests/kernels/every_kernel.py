"""Fit every model to a few records, and make every decision. Run this file to print the results."""

import json
import warnings

import pandas as pd

import companion as cp

LIVES = {
    "time": [2, 3, 5, 8, 9, 0],
    "time_upper": [2, 6, 5, 8, None, 4],
    "load": [1, 0, 1, 0, 0, 1],
}
COUNTS = {"unit": [1, 1, 2, 3], "start": [0, 2, 0, 1], "stop": [2, 4, 3, 4], "count": [0, 5, 2, 4]}
RUNS = {
    "section": [1, 1, 1, 2, 2, 2],
    "value": [1, 1.21, 1.39, 1.1, 1.4, 1.8],
    "tonnage": [0, 10, 20] * 2,
}


def fitted(model, records):
    return model.fit(records, draws=10, chains=1, seed=1)


def of_lives(model):
    frame = pd.DataFrame(LIVES)
    records = cp.read_lifetimes(frame, time_upper="time_upper", covariates=["load"])
    fit = fitted(model, records)
    new = fit.forecast(covariates={"load": 1})
    plans = [cp.age_replacement(new, 1, 9), cp.maintenance_schedule(new, 9, 1, 5)]
    return [cp.held_out_density(fit, records).value, *scores(fit, *plans)]


def of_counts(model):
    fit = fitted(model, cp.read_counts(pd.DataFrame(COUNTS)))
    new = fit.forecast()
    off_the_grid = new.cumulative_hazard([0.7, 30]).mean(axis=0)
    return [*off_the_grid, *scores(fit, cp.block_replacement(new, 5, 1))]


def of_track():
    fit = fitted(cp.TrackGeometry(), cp.read_inspections(pd.DataFrame(RUNS)))
    costs = {"tamping_cost": 1, "renewal_cost": 60, "unplanned_cost": 3}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=1)
    return scores(fit, cp.alert_limit(fit.forecast(), railway, draws=4, seed=1))


def of_renewals():
    plan = cp.block_replacement(cp.Forecast.weibull(3, 100), 1, 5, repair="renewal")
    outlook = plan.outlook([10, 45], period=20, periods=2, seed=1)
    return [plan.cost, *outlook["spares", "mean"]]


def of_services():
    days = pd.to_datetime("2020-01-01") + pd.to_timedelta([0, 30, 40, 75, 90, 120], "D")
    orders = pd.DataFrame({"asset": "A", "date": days, "kind": list("PFPFFP")})
    names = {"asset": "asset", "date": "date", "kind": "kind"}
    history = cp.read_work_orders(orders, **names, failure_code="F", planned_code="P")
    fit = fitted(cp.VirtualAge(shape=3), history)
    return scores(fit, cp.service_interval(fit.forecast(), 1, 5))


def scores(fit, *plans):
    means = [float(values.mean()) for values in fit.posterior.values()]
    return [*means, cp.loo(fit).elpd, cp.dic(fit).dic.value, *(plan.cost for plan in plans)]


def results():
    with warnings.catch_warnings(action="ignore", category=cp.ConvergenceWarning):
        return {
            "weibull": of_lives(cp.WeibullPH()),
            "dirichlet": of_lives(cp.WeibullPH("dirichlet")),
            "bathtub": of_lives(cp.MonotoneHazard("bathtub", grid=3)),
            "power law": of_counts(cp.PowerLawProcess("gamma")),
            "gamma process": of_counts(cp.GammaProcess()),
            "track": of_track(),
            "renewals": of_renewals(),
            "services": of_services(),
        }


if __name__ == "__main__":
    print(json.dumps(results()))
