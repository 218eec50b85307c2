"""Shows a run in a notebook, as one line of output that is replaced as the run goes on."""

import sys
from typing import TYPE_CHECKING, Any

from bwbb.display import report

if TYPE_CHECKING:
    from bwbb.results import Progress


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class NotebookDisplay:
    def __init__(self, shows_interval: bool, quantity: str) -> None:
        self._shows_interval, self._quantity = shows_interval, quantity
        self._handle: Any = None

    def update(self, progress: "Progress") -> None:
        from IPython.display import display

        line = report.progress_line(
            progress.seconds, progress, self._shows_interval, self._quantity
        )
        if self._handle is None:
            self._handle = display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": line}, raw=True)
