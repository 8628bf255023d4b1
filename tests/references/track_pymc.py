"""Write track_pymc.json: PyMC's posterior for a small simulated line. Needs pymc and nutpie.

It shares no code with the package. Run it from its own folder.
"""

import json
from pathlib import Path

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

rows = pd.read_csv("track_small_simulated.csv")
state, segment, section = (
    rows["renewed"].values,
    rows["segment"].values - 1,
    rows["section"].values - 1,
)
with pm.Model():
    fields = {}
    for name, scale in {"initial": 0.01, "rate": 1e-4}.items():
        variance = pm.InverseGamma(f"{name}_variance", 3, scale, shape=2)
        steps = pm.Normal(f"{name}_steps", shape=(2, 2, 4)) * variance[:, None, None] ** 0.5
        walk = pm.math.concatenate([np.zeros((2, 2, 1)), steps.cumsum(axis=2)], axis=2)
        mean = pm.Flat(f"{name}_mean", shape=(2, 2))
        fields[name] = (mean[..., None] + walk - walk.mean(axis=2, keepdims=True))[
            state, segment, section
        ]
    spread = pm.InverseGamma("disturbance_variance", 3, 0.005) ** 0.5
    disturbance = pm.Normal("disturbance", 0, spread, shape=2)
    noise = pm.InverseGamma("noise_variance", 3, 0.02, shape=2) ** 0.5
    growth = (1 + disturbance[segment]) ** rows["tampings"].values
    expected = fields["initial"] * growth + fields["rate"] * rows["tonnage"].values
    pm.Normal("value", expected, noise[rows["area"].values - 1], observed=rows["value"].values)
    trace = pm.sample(
        5000, chains=4, target_accept=0.95, nuts_sampler="nutpie", random_seed=1, progressbar=False
    )

assert not trace.sample_stats["diverging"].any()
names = [name for name in trace.posterior if "steps" not in name and not name.endswith("__")]
posterior, errors = trace.posterior, az.mcse(trace, var_names=names)
result = {
    name: [np.ravel(x).tolist() for x in (posterior[name].mean(["chain", "draw"]), errors[name])]
    for name in names
}
Path("track_pymc.json").write_text(
    json.dumps({"pymc": pm.__version__, "mean, error": result}, indent=1)
)
