"""Empty figures, their text and their scales."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

PARTY_COLORS = {"alice": "#0072B2", "bob": "#D55E00"}
LABEL_BACKING = {"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.8, "linewidth": 0}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook then shows it, although pyplot does not know of it."""
        return render(self, "png")


def panels(count: int, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    figure = _Figure(figsize=(4.8 * count, height), layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def render(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix.lstrip(".").lower(), dpi=120)
    return buffer.getvalue()


def as_text(text: object) -> str:
    """Never mathematics or a control character, and never a label that a legend hides."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
    shown = shown.replace("$", r"\$")
    return "\u200b" + shown if shown.startswith("_") else shown


def clipped(label: object, letters: int) -> str:
    """As text of at most so many letters."""
    text = str(label)
    return as_text(text if len(text) <= letters else f"{text[: letters - 1]}…")


def scale_counts(panel: Axes) -> None:
    """A y axis for what is drawn: logarithmic unless all counts are small, and from 0 if one is."""
    least, top = panel.dataLim.y0, max(panel.dataLim.y1, 1)
    if 20 < least <= top:
        panel.set(yscale="log", ylim=(least / 3, top * 3))
        return
    if top > 20:
        panel.set_yscale("symlog", linthresh=1)
    else:
        panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    panel.set_ylim(0, top * (2 if top > 20 else 1.1))
