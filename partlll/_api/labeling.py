"""The values of variables, which are an array inside partlll, by the user's labels."""

from typing import Any

import numpy as np

from partlll._instances.formula import Formula
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._rows import Array


def labeled(instance: Instance, solution: Array) -> Any:
    """Literals, or a dictionary of colors. What one party does not know, -1, is left out."""
    labels, known = instance.labels, np.flatnonzero(solution >= 0)
    values = solution[known]
    if isinstance(instance, Formula):
        return ((known + 1) * (2 * values - 1)).tolist()
    names = instance.lists.names if isinstance(instance, ListColoring) else range(2)
    pairs = zip(known.tolist(), values.tolist(), strict=True)
    return {labels[vertex]: names[color] for vertex, color in pairs}
