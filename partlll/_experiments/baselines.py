"""Other people's solvers, as baselines. Their solutions are checked and then thrown away."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.encodings import TooLarge, from_model, to_cnf
from partlll._instances.graph import max_degree, simplify
from partlll._instances.instance import Instance
from partlll._rows import Array

SHORT_NAMES = {"cadical": "cadical195", "glucose": "glucose4", "minisat": "minisat22"}
_RELEASES = {"cadical195": "CaDiCaL 1.9.5", "glucose4": "Glucose 4.1", "minisat22": "MiniSat 2.2"}
RUSTWORKX = "rustworkx"
_MAX_EDGE_CLAUSES = 2_000_000


def is_solver(name: str) -> bool:
    from pysat.solvers import SolverNames

    known = {alias for key, names in vars(SolverNames).items() if key[0] != "_" for alias in names}
    return name in {*SHORT_NAMES, *known, RUSTWORKX}


def version_of(name: str) -> str:
    """PySAT's other names carry their solver's version themselves."""
    if name == RUSTWORKX:
        return f"{name} {version(name)}"
    return (
        f"{_RELEASES.get(SHORT_NAMES.get(name, name), name)} of python-sat {version('python-sat')}"
    )


def check_installed(name: str) -> None:
    """PySAT knows solvers that it does not ship, and says so only when one is started."""
    from pysat.solvers import Solver, SolverNames

    package = "pycryptosat" if name in SolverNames.cryptosat else name
    if package in (RUSTWORKX, "pycryptosat") and find_spec(package) is None:
        raise InputError(f"the solver {name} needs another package: pip install {package}")
    if name != RUSTWORKX:
        try:
            Solver(name=SHORT_NAMES.get(name, name)).delete()
        except Exception as error:  # it raises assertions, and errors of its own
            raise InputError(f"PySAT cannot start the solver {name}: {error}") from None


def _pysat_solution(name: str, instance: Instance, budget: int | None) -> Array | None:
    from pysat.solvers import Solver

    formula = to_cnf(instance, budget)
    if isinstance(instance, EdgeColoring) and len(formula) > _MAX_EDGE_CLAUSES:
        raise TooLarge(f"the CNF encoding has over {_MAX_EDGE_CLAUSES:,} clauses")
    with Solver(name=SHORT_NAMES.get(name, name)) as solver:
        for clause in formula.clauses:
            solver.add_clause(clause)
        if not solver.solve():
            return None
        model = np.array(solver.get_model() or (), np.int64)
    values = np.zeros(len(formula.labels), np.int32)
    values[model[model > 0] - 1] = 1
    return from_model(instance, values)


def _rustworkx_graph(edges: Array) -> Any:
    import rustworkx

    graph = rustworkx.PyGraph(multigraph=True)
    graph.extend_from_edge_list(list(map(tuple, edges.tolist())))
    return graph


def _rustworkx_colors(edges: Array, bipartite: bool) -> Array:
    import rustworkx

    method = "graph_bipartite_edge_color" if bipartite else "graph_misra_gries_edge_color"
    colors = getattr(rustworkx, method)(_rustworkx_graph(edges))
    return np.array([colors[edge] for edge in range(len(edges))], np.int32)


def _prepare_rustworkx(edges: Array, budget: int | None) -> tuple[Callable[[], Array], str]:
    import rustworkx

    bipartite = bool(rustworkx.is_bipartite(_rustworkx_graph(edges)))
    method = "bipartite coloring" if bipartite else "Misra–Gries coloring"
    if not bipartite and simplify(edges).repeats:
        raise InputError(f"its {method} needs a simple graph, and this one is not bipartite")
    needed = max_degree(edges) + (not bipartite)
    if budget is not None and budget < needed:
        raise InputError(f"its {method} may need {needed:,} colors, but the budget is {budget:,}")
    _rustworkx_colors(np.array([[0, 1]]), bipartite)
    return partial(_rustworkx_colors, edges, bipartite), method


def prepare(
    name: str, instance: Instance, budget: int | None
) -> tuple[Callable[[], Array | None], str | None]:
    """The call to time, which gives a solution or None if there is none; and a note for its row.

    The solver is loaded, and has been called once.
    """
    if name == RUSTWORKX:
        assert isinstance(instance, EdgeColoring)
        if instance.terms is not None:
            raise InputError("it knows no bars, fixed edges or slots")
        return _prepare_rustworkx(instance.edges, budget)
    check_installed(name)
    return partial(_pysat_solution, name, instance, budget), None
