"""Simulated files that are no chapter's own, saved as untidily as real ones, and their options."""

import numpy as np
import pandas as pd

HOSTILE = '<img src=x onerror=alert(1)> $\\bad$ *a* "{0}" ![i](http://example.invalid/i.png)'


def _lives(rng, size):
    site = rng.choice(["coast", HOSTILE], size)
    life = 4000 * rng.weibull(3, size) * np.where(site == "coast", 0.7, 1.0)
    watched = rng.uniform(2000, 7000, size)
    hours, state = np.minimum(life, watched).round(1), np.where(life < watched, "F", "S")
    return pd.DataFrame({"Run Hours": hours, "State": state, "<b>site</b>": site})


def _leaks(rng):
    rows = []
    for pipe in range(40):
        km, acid = rng.uniform(0.5, 3), round(rng.normal(), 2)
        ends = np.cumsum(rng.integers(3, 9, 6))
        means = km * 0.004 * np.diff(ends**2.0) * np.exp(0.4 * acid) * rng.gamma(8, 1 / 8)
        for start, stop, mean in zip(ends, ends[1:], means, strict=False):
            rows.append((f"${pipe}_^$", start, stop, rng.poisson(mean), round(km, 2), acid))
    return pd.DataFrame(rows, columns=["pipe", "from", "to", "leaks", "km", "acidity"])


def _log(rng):
    rows = []
    for bus in range(25):
        ages = np.sort(60 * rng.uniform(size=rng.poisson(5)) ** 0.5).round(1) + 0.1
        rows += [(bus, age, 1) for age in ages] + [(bus, 61, 0)]
    return pd.DataFrame(rows, columns=["bus", "month", "event"])


def _line(rng):
    rows = []
    for place in range(15):
        start, rate, works, worn = rng.normal(1, 0.08), rng.normal(0.03, 0.004), 0, 0
        for _ in range(20):
            worn += 4
            sd = start * 1.04**works + rate * worn + rng.normal(0, 0.05)
            rows.append((round(12 + 0.2 * place, 1), round(sd, 3), worn, works))
            works, worn = (works + 1, 0) if sd > 1.9 else (works, worn)
    return pd.DataFrame(rows, columns=["km", "SD", "load", "tamps"])


def write(chapter, folder):
    """Return the arguments of a run on a new file in the folder."""
    rng, path = np.random.default_rng(1), folder / f"{chapter} {{own}} simulated.csv"
    lives = ["--time", "run hours", "--event", "state", "--time-unit", "hour"]
    costs = ["--planned-cost", "750", "--failure-cost", "5100"]
    if chapter == "machine-tools":
        path = path.with_suffix(".xlsx")
        _lives(rng, 60).to_excel(path, index=False, startrow=2)
        options = [*lives, *costs, "--covariates", "<b>site</b>", "--current", "3000"]
        options += ["--setting", f"<b>site</b>={HOSTILE}"]
    elif chapter == "pump-schedule":
        _lives(rng, 150).to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16")
        options = [*lives, *costs, "--horizon", "9000", "--current", "4500"]
    elif chapter == "rail-grinding":
        _leaks(rng).to_csv(path, index=False, sep="\t")
        options = ["--unit", "pipe", "--start", "from", "--stop", "to", "--count", "leaks"]
        options += ["--exposure", "km", "--exposure-unit", "km", "--time-unit", "year"]
        options += ["--covariates", "acidity", "--planned-cost", "21000", "--failure-cost", "5100"]
    elif chapter == "rail-replacement":
        _log(rng).to_csv(path, index=False)
        options = ["--unit", "bus", "--time", "month", "--time-unit", "month", "--current", "24"]
        options += ["--planned-cost", "7500", "--failure-cost", "5100"]
    else:
        _line(rng).to_csv(path, index=False, sep=";", decimal=",")
        options = ["--section", "km", "--value", "SD", "--tonnage", "load", "--tampings", "tamps"]
        options += ["--tamping-cost", "750", "--renewal-cost", "51000", "--unplanned-cost", "3100"]
        options += ["--annual-tonnage", "8", "--inspections-per-year", "2", "--inspections", "40"]
        options += ["--current", "1.95", "--bridges", "12.4"]
    return [chapter, "--data", str(path), *options]
