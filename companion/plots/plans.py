"""Cost curves."""

import math
from typing import Any

from matplotlib.axes import Axes

from companion.plots.style import axes, finish, next_line, timed


def cost_curve(plan: Any, ax: Axes | None, label: str | None, time_unit: str | None) -> Axes:
    """Draw a plan's curve, with a dot at the optimum and a thin line for no planned work."""
    ax = axes(ax)
    earlier = ax.get_ylim()[1] if ax.lines else 0.0
    verdict = "no planned work" if plan.optimum == math.inf else f"best at {plan.optimum:.3g}"
    if 1000 <= plan.optimum < math.inf:
        verdict = f"best at {float(f'{plan.optimum:.3g}'):,.0f}"
    look = next_line(ax, f"{label}: {verdict}" if label else verdict.capitalize())
    costs = plan.curve["cost"]
    ax.plot(costs.index, costs, **look)
    if plan.optimum < math.inf:
        ax.plot(plan.optimum, plan.cost, "o", color=look["color"])
    if 0 < plan.run_to_failure_cost < math.inf:
        name = None if label else "Running to failure"
        ax.axhline(plan.run_to_failure_cost, color=look["color"], lw=0.7, alpha=0.7, label=name)
    # The curve soars near zero, which would flatten the part that matters.
    top = 2.2 * costs.min()
    if plan.run_to_failure_cost < 5 * top:
        top = max(top, 1.2 * plan.run_to_failure_cost)
    if top < math.inf:
        ax.set_ylim(0, max(top, earlier))
    choice = timed(plan.curve.index.name.capitalize(), time_unit)
    return finish(ax, choice, f"Expected cost per {time_unit or 'unit of time'}")
