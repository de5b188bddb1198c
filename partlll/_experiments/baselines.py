"""Other people's solvers, as baselines. Their solutions are checked and then thrown away."""

import numpy as np

from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._rows import Array

SHORT_NAMES = {"cadical": "cadical195", "glucose": "glucose4", "minisat": "minisat22"}


def check_solver(name: str) -> str:
    from pysat.solvers import SolverNames

    known = {alias for key, names in vars(SolverNames).items() if key[0] != "_" for alias in names}
    if name.lower() not in {*SHORT_NAMES, *known}:
        raise InputError(f"unknown solver {name!r}: use {', '.join(SHORT_NAMES)} or a PySAT name")
    return name.lower()


def pysat_model(name: str, formula: Formula) -> Array | None:
    """A 0 or 1 for each variable, or None if there is no model."""
    from pysat.solvers import Solver

    with Solver(name=SHORT_NAMES.get(name, name)) as solver:
        for clause in formula.clauses:
            solver.add_clause(clause)
        if not solver.solve():
            return None
        model = np.array(solver.get_model(), np.int64)
    values = np.zeros(len(formula.labels), np.int32)
    values[model[model > 0] - 1] = 1
    return values


def rustworkx_colors(edges: Array) -> Array:
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(list(map(tuple, edges.tolist())))
    colors = rustworkx.graph_misra_gries_edge_color(graph)
    return np.array([colors[edge] for edge in range(len(edges))], np.int32)
