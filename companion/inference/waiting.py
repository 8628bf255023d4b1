"""Wait for threads or processes, with a progress bar once it has taken a while."""

import os
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from contextlib import ExitStack
from typing import NamedTuple

_POLL_SECONDS = 0.1  # an endless wait would be deaf to Ctrl-C on Windows
_BAR_DELAY_SECONDS = 2.0


class Progress(NamedTuple):
    """What a bar shows."""

    title: str
    done: Callable[[], int]
    total: int


def wait_for(futures: Collection[Future], progress: Progress | None, *, raising: bool) -> None:
    """Wait until all are done, or if ``raising``, until one fails."""
    if os.environ.get("TQDM_DISABLE"):
        progress = None
    began, bar = time.monotonic(), None
    with ExitStack() as bars:
        while futures:
            wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
            finished = {future for future in futures if future.done()}
            for future in finished if raising else ():
                future.result()
            futures = [future for future in futures if future not in finished]
            if progress and time.monotonic() - began > _BAR_DELAY_SECONDS:
                from tqdm import tqdm

                if bar is None:
                    bar = bars.enter_context(
                        tqdm(None, progress.title, progress.total, leave=False)
                    )
                bar.update(progress.done() - bar.n)
