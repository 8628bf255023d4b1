"""A slider over views that are all worked out beforehand, so that it needs no server."""

import base64
import hashlib
from collections.abc import Mapping
from html import escape

import pandas as pd
from IPython.display import display

# A report lets this one script run, by its digest. It reads nothing from a user's file.
_SCRIPT = """
for (const box of document.querySelectorAll(".slider")) {
  const input = box.querySelector("input"), views = box.querySelectorAll(".view");
  input.oninput = () => {
    views.forEach((view, at) => { view.hidden = at != input.value; });
    input.setAttribute("aria-valuetext", views[input.value].firstChild.textContent);
  };
  input.oninput();
  box.hidden = false;
}
"""
SCRIPT_DIGEST = f"sha256-{base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()}"


def slider(label: str, views: Mapping[str, pd.DataFrame], start: int) -> None:
    """Show one table at a time, under its caption. Where no script runs, it stays hidden."""
    shown = "".join(
        f'<div class="view" hidden><p><strong>{escape(caption)}</strong></p>'
        f"{rows.to_html(border=0, index=False, classes='table')}</div>"
        for caption, rows in views.items()
    )
    html = (
        f'<div class="slider" hidden><label>{escape(label)} <input type="range" min="0" '
        f'max="{len(views) - 1}" value="{start}"></label>{shown}</div><script>{_SCRIPT}</script>'
    )
    display({"text/html": html, "text/plain": label}, raw=True, metadata={"slider": True})
