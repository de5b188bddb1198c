"""Many questions in one sitting: their bits at two sites, and their time beside CaDiCaL's."""

import random
import re
import socket
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any

import psutil  # type: ignore[import-untyped]
from pysat.formula import CNF
from pysat.solvers import Solver

import partlll
from benchmarks.page import Section, table
from benchmarks.versions import corpus_index
from partlll.formats import read_cnf

_MOST_OF_HANDOVER, _MOST_FURTHER_BITS = 0.25, 40
_MOST_TIME, _MOST_GROWTH = 3, 5  # times CaDiCaL's; megabytes
_SEEDS = range(1, 6)


@contextmanager
def _at_two_sites(ours: Path, theirs: Path, disclose: bool) -> Iterator[partlll.Solver]:
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor() as pool:
        server = pool.submit(partlll.serve, theirs, socket=other, disclose=disclose)
        with partlll.Solver(bootstrap_with=ours, socket=one, disclose=disclose) as solver:
            yield solver
        server.result()


def _questions(variables: int, count: int, seed: int) -> Iterator[list[int]]:
    rng = random.Random(seed)
    for _ in range(count):
        yield [rng.choice([x, -x]) for x in rng.sample(range(1, variables + 1), 2)]


def _forced_by_pysat(union: str, variables: int) -> list[int]:
    with Solver(name="cadical195", bootstrap_with=CNF(from_string=union)) as oracle:
        literals = (sign * x for x in range(1, variables + 1) for sign in (1, -1))
        return [literal for literal in literals if not oracle.solve([-literal])]


def _pair(ours: Path, theirs: Path) -> tuple[bool, float, float, list[int]]:
    """Whether the lists are right; their cost without and with disclosure; further questions'."""
    whole, is_right, ratios, further = partlll.solve(ours, theirs, seed=1), True, [], []
    for disclose in (True, False):
        with _at_two_sites(ours, theirs, disclose) as solver:
            is_right &= solver.forced() == _forced_by_pysat(str(whole.dimacs()), solver.nof_vars())
            ratios.append(solver.bits / (whole.handover_bits or 1))
    with _at_two_sites(ours, theirs, disclose=False) as solver:
        solver.solve()
        for question in _questions(solver.nof_vars(), 40, seed=1):
            before = solver.bits
            solver.solve(question)
            further.append(solver.bits - before)
    return is_right, ratios[1], ratios[0], further


def bits() -> Section:
    groups: dict[str, list[tuple[bool, float, float, list[int]]]] = {}
    for corpus, row in corpus_index("versions/"):
        if row["verdict"] == "SAT":
            ours, theirs = corpus / row["file"], corpus / re.findall(r"next=(\S+)", row["facts"])[0]
            with warnings.catch_warnings(action="ignore"):
                run = _pair(ours, theirs)
            for name in (ours.parent.name, "all"):
                groups.setdefault(name, []).append(run)
    lines, met = [], True
    for name in sorted(groups, key=lambda name: (name == "all", name)):
        rights, kept, disclosed, costs = zip(*groups[name], strict=True)
        further = [cost for each in costs for cost in each]
        ratios = (f"{x:.2f}" for x in (median(kept), max(kept), median(disclosed)))
        lines.append([name, len(rights), *ratios, f"{median(further):.0f}", f"{mean(further):.0f}"])
        met &= all(rights)
    met &= max(median(kept), median(disclosed)) <= _MOST_OF_HANDOVER
    met &= median(further) <= _MOST_FURTHER_BITS
    headings = ["Pairs", "Count", "`--forced`, median", "Worst", "If both disclose"]
    return Section(table([*headings, "Further, bits", "Mean"], lines), met)


def _seconds(make: Callable[[], Any], questions: list[list[int]], reads: bool) -> float:
    start = time.perf_counter()
    with make() as solver:
        for question in questions:
            found = solver.solve(assumptions=question)
            if reads:
                solver.get_model() if found else solver.get_core()
    return time.perf_counter() - start


def _growth(make: Callable[[], partlll.Solver], variables: int) -> float:
    with make() as solver:
        for place, question in enumerate(_questions(variables, 100_000, seed=1)):
            if place == 10_000:
                before = psutil.Process().memory_info().rss
            solver.solve(question)
        return float(psutil.Process().memory_info().rss - before) / 2**20


def speed() -> Section:
    ((corpus, row),) = corpus_index("applications/prodconfig/automotive01")
    formula, lines, met = read_cnf(corpus / row["file"]), [], True
    clauses = list(formula.clauses)
    theirs = partial(Solver, name="cadical195", bootstrap_with=clauses)
    for disclose in (True, False):
        ours = partial(partlll.Solver, bootstrap_with=clauses, disclose=disclose)
        ratios: dict[bool, list[float]] = {False: [], True: []}
        _seconds(partial(ours, seed=0), list(_questions(formula.declared, 1000, 0)), reads=True)
        for seed in _SEEDS:
            questions = list(_questions(formula.declared, 1000, seed))
            for reads, each in ratios.items():
                times = [_seconds(x, questions, reads) for x in (partial(ours, seed=seed), theirs)]
                each.append(times[0] / times[1])
        with ours(seed=1) as solver:
            for question in _questions(formula.declared, 1000, seed=1):
                solver.solve(question)
        cost = solver.bits / solver.report()["handover_bits"]
        # In this process, the system gives huge pages to memory that earlier runs have freed.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            growth = fresh.submit(_growth, partial(ours, seed=1), formula.declared).result()
        times = [median(each) for each in ratios.values()]
        name = "May hand over" if disclose else "Keeps his share"
        lines.append([name, f"{cost:.2f}", *(f"{x:.1f}" for x in times), f"{growth:.1f} MB"])
        met &= growth <= _MOST_GROWTH and (times[0] <= _MOST_TIME or not disclose)
    headings = ["The server", "Handovers", "Time / CaDiCaL", "With models and cores read", "Growth"]
    return Section(table(headings, lines), met)
