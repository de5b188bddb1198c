"""What a user would run instead, each as a whole process: ``python peers.py NAME FILE``."""

import sys
from pathlib import Path


def pysat(name: str, path: str) -> None:
    """PySAT's own reader, then its solver."""
    from pysat.formula import CNF
    from pysat.solvers import Solver

    with Solver(name=name, bootstrap_with=CNF(from_file=path).clauses) as solver:
        assert solver.solve() and solver.get_model()


def pysat_streamed(name: str, path: str) -> None:
    """A leaner way, for files with one clause a line: no list of all clauses is built."""
    from pysat.solvers import Solver

    with Solver(name=name) as solver, Path(path).open("rb") as file:
        for line in file:
            if line[:1] not in b"cp":
                solver.add_clause(list(map(int, line.split()[:-1])))
        assert solver.solve() and solver.get_model()


def pysat_verdict(name: str, path: str, out: str) -> None:
    from pysat.formula import CNF
    from pysat.solvers import Solver

    with Solver(name=name, bootstrap_with=CNF(from_file=path).clauses) as solver:
        Path(out).write_text("solved" if solver.solve() else "unsatisfiable")


if __name__ == "__main__":
    peers = (pysat, pysat_streamed, pysat_verdict)
    {peer.__name__: peer for peer in peers}[sys.argv[1]](*sys.argv[2:])
