"""One look for all figures, and files that are the same on every run."""

from collections.abc import Callable, Iterable
from io import BytesIO
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
"""From Okabe and Ito's palette, which readers with any colour vision can tell apart."""
MARKERS = "os^Dv<"
GREY = "#666666"
METADATA: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None},
    "png": {},
    "svg": {"Date": None},
}
"""For each format, what would otherwise change from run to run."""

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.markersize": 4,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals reject Type 3 fonts
    "svg.hashsalt": "edftcheck",
}


def render(draw: Callable[[], Figure], formats: Iterable[str]) -> dict[str, bytes]:
    """The figure in each format, whatever the user's matplotlibrc says."""
    files = {}
    with matplotlib.style.context(["default", _STYLE]):
        figure = draw()
        for name in formats:
            buffer = BytesIO()
            figure.savefig(buffer, format=name, metadata=METADATA[name])
            files[name] = buffer.getvalue()
    return files
