"""The values of variables, which are an array inside partlll, by the user's labels."""

from typing import Any

import numpy as np

from partlll._instances.formula import Formula, model_literals
from partlll._instances.identity import all_bare
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._rows import Array


def labeled(instance: Instance, solution: Array) -> Any:
    """Literals, or a dictionary of colors. What one party does not know, -1, is left out."""
    if isinstance(instance, Formula):
        return model_literals(solution, instance.labels, 1, instance.declared).tolist()
    labels, known = instance.labels, np.flatnonzero(solution >= 0)
    names = instance.lists.names if isinstance(instance, ListColoring) else range(2)
    vertices = labels if len(known) == len(labels) else _at(labels, known)
    return dict(zip(all_bare(vertices), _at(all_bare(names), solution[known]), strict=True))


def _at(labels: Labels, places: Array) -> Labels:
    return list(map(labels.__getitem__, places.tolist()))
