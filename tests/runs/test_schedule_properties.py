"""Any small week, with any bars and plans: a success is right, and so is an "unsatisfiable"."""

import csv
import warnings
from collections import defaultdict
from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import seeds
from two_sites import threads

import partlll
from partlll._protocols import difference

pytestmark = pytest.mark.usefixtures("in_tmp")
PEOPLE = "abcdef"


class Row(NamedTuple):
    id: str
    first: str
    second: str
    fixed: int | None
    plan: int | None


class Week(NamedTuple):
    budget: int
    rows: tuple[list[Row], list[Row]]
    bars: tuple[list[tuple[str, int]], list[tuple[str, int]]]
    reading: dict


@st.composite
def weeks(draw):
    """A meeting may stand at both sites, with different marks. Its id then says so."""
    budget = draw(st.integers(1, 7) | st.just(200))
    colors = st.integers(max(budget - 4, 0), budget - 1)
    is_multigraph, pairs = draw(st.booleans()), st.sampled_from(list(combinations(PEOPLE, 2)))
    rows = [], []
    for number, ends in enumerate(draw(st.lists(pairs, max_size=11, unique=not is_multigraph))):
        for side in draw(st.sampled_from([[0], [1], [0], [1], [0, 1]])):
            fixed = draw(colors) if draw(st.integers(0, 5)) == 5 else None
            order = draw(st.permutations(ends))
            rows[side].append(Row(f"m{number}", *order, fixed, draw(st.none() | colors)))
    for own, ends in zip(rows, ["ax", "by"], strict=True):
        own.append(Row(ends, *ends, None, None))
    bars = [draw(st.lists(st.tuples(st.sampled_from(PEOPLE), colors), max_size=4)) for _ in "ab"]
    reading = {"multigraph": True, "id": "id"} if is_multigraph else {"common_edges": True}
    return Week(budget, rows, tuple(bars), reading)


def save(name, *rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


def written(week):
    """The two tables, and the keywords that read them."""
    files = [save(f"{x}.csv", Row._fields, *rows) for x, rows in zip("ab", week.rows, strict=True)]
    columns = {"columns": "first,second", "fixed": "fixed", "keep": "plan"}
    return files, {"budget": week.budget, **columns, **week.reading}


def by_person(bars):
    return {person: [color for who, color in bars if who == person] for person, _ in bars}


def has_schedule(week):
    rows = week.rows[0] + week.rows[1]
    meetings = {row.id: {row.first, row.second} for row in rows}
    colors = range(max(week.budget - 20, 0), week.budget)  # more than any person could need
    number = defaultdict(lambda: len(number) + 1)
    clauses = [[number[name, color] for color in colors] for name in meetings]
    for one, other in combinations(meetings, 2):
        if meetings[one] & meetings[other]:
            clauses += [[-number[one, color], -number[other, color]] for color in colors]
    for row in rows:
        if row.fixed is not None:
            clauses += [[-number[row.id, color]] for color in colors if color != row.fixed]
    for person, color in week.bars[0] + week.bars[1]:
        clauses += [[-number[name, color]] for name, ends in meetings.items() if person in ends]
    with Solver(bootstrap_with=clauses) as solver:
        return solver.solve()


def check_colors(week, colors):
    """``colors`` has one for each row, Alice's first."""
    found, holders = {}, {}
    for row, color in zip(week.rows[0] + week.rows[1], colors, strict=True):
        assert found.setdefault(row.id, color) == color and 0 <= color < week.budget
        assert row.fixed in (None, color)
        for person in (row.first, row.second):
            assert holders.setdefault((person, color), row.id) == row.id
    assert holders.keys().isdisjoint(week.bars[0] + week.bars[1])


def annotated_colors(result):
    return [int(row["plan"]) for row in csv.DictReader(result.text().splitlines())]


def at_two_sites(week, seed, **more):
    files, keywords = written(week)
    own = [{"barred": by_person(bars)} for bars in week.bars]
    with warnings.catch_warnings(action="ignore"):
        return threads(
            *files, only_alice=own[0], only_bob=own[1], seed=seed, annotate=True, **keywords | more
        )


@given(weeks(), seeds, st.sampled_from(["auto", "auto", "handover"]), st.booleans())
def test_two_sites(week, seed, method, disclose):
    alice, bob = at_two_sites(week, seed, method=method, disclose=disclose or method != "auto")
    assert alice.status == bob.status
    assert (alice.status == "solved") == has_schedule(week)
    if alice.status == "solved":
        check_colors(week, annotated_colors(alice) + annotated_colors(bob))


@given(weeks(), seeds)
def test_two_sites_with_one_bit_fingerprints(week, seed):
    with mock.patch.object(difference, "CHECKSUM_BITS", 1):
        alice, bob = at_two_sites(week, seed)
    if "unsatisfiable" in (alice.status, bob.status):
        assert not has_schedule(week)
    if alice.status == bob.status == "solved":
        check_colors(week, annotated_colors(alice) + annotated_colors(bob))


@given(weeks(), seeds, st.sampled_from([{}, {"unknown_degree": True}, {"method": "handover"}]))
def test_two_files_in_one_process(week, seed, more):
    files, keywords = written(week)
    barred = by_person(week.bars[0] + week.bars[1])
    with warnings.catch_warnings(action="ignore"):
        result = partlll.edgecolor(*files, barred=barred, seed=seed, **keywords | more)
    assert (result.status == "solved") == has_schedule(week)


@given(weeks(), seeds, st.sampled_from(["random", "by-vertex"]))
def test_one_graph_dealt_out(week, seed, split):
    rows = {frozenset(row[1:3]): row for row in week.rows[0] + week.rows[1]}.values()
    week = week._replace(rows=(list(rows), []))
    with warnings.catch_warnings(action="ignore"):
        result = partlll.edgecolor(
            [row[1:3] for row in rows],
            budget=week.budget,
            barred=by_person(week.bars[0] + week.bars[1]),
            fixed={row[1:3]: row.fixed for row in rows},
            keep={row[1:3]: row.plan for row in rows},
            seed=seed,
            split=split,
        )
    assert (result.status == "solved") == has_schedule(week)
    if result.status == "solved":
        check_colors(week, colors := [result.solution[row[1:3]] for row in rows])
        moved = [row.plan not in (None, color) for row, color in zip(rows, colors, strict=True)]
        assert result.report()["moved"] == sum(moved)
