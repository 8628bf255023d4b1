"""Wait for threads, processes or the compiler, with a progress bar once it has taken a while."""

import gc
import os
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

_POLL_SECONDS = 0.1  # an endless wait would be deaf to Ctrl-C on Windows
_BAR_DELAY_SECONDS = 2.0
_NOTICE_DELAY_SECONDS = 0.5
_NOTICE = "Compiling this model's sampler, which is done once on each machine [{elapsed}]"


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


@contextmanager
def watching_the_compiler(progress: bool) -> Iterator[None]:
    """Say what a first fit waits for, and spare it the collection of the compiler's garbage."""
    from numba.core import event

    thread, began = threading.get_ident(), time.monotonic()
    shown = progress and not os.environ.get("TQDM_DISABLE")

    class Watcher(event.Listener):
        depth, bar = 0, None

        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                self.depth += 1
                if gc.isenabled():
                    gc.disable()
                    compiling.callback(gc.enable)

        def on_end(self, _: Any) -> None:
            if threading.get_ident() != thread:
                return
            self.depth -= 1
            if not self.depth:
                self.bar = None
                compiling.close()
            elif self.bar is not None:
                self.bar.update()
            elif shown and time.monotonic() - began > _NOTICE_DELAY_SECONDS:
                from tqdm import tqdm

                self.bar = compiling.enter_context(
                    tqdm(bar_format=_NOTICE, leave=False, disable=False)
                )

    with ExitStack() as compiling, event.install_listener("numba:compile", Watcher()):
        yield
