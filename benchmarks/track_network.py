"""Time the search over alert limits, and the fit of a simulated network of 1,000 km."""

import resource
import sys
import time

import companion as cp
from companion.simulation.track import simulate_track

if __name__ == "__main__":
    forecast = cp.TrackGeometry().fit(cp.read_inspections(simulate_track()), seed=1).forecast()
    costs = {"tamping_cost": 1500, "renewal_cost": 100_000, "unplanned_cost": 5000}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4)
    cp.alert_limit(forecast, railway, draws=1)
    began = time.perf_counter()
    cp.alert_limit(forecast, railway, seed=1)
    print(f"Search over limits, 148 sections: {time.perf_counter() - began:.1f} s")

    frame = simulate_track(segments=100, sections=50).eval("area = segment // 10")
    began = time.perf_counter()
    fit = cp.TrackGeometry().fit(cp.read_inspections(frame), seed=1, progress=False)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"5,000 sections × 36 inspections: {seconds:.0f} s, {gigabytes:.2f} GB, {fit!r}")
