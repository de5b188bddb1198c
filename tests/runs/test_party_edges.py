"""Edge coloring at two sites: tables of meetings, budgets, and graphs with no list of vertices."""

import csv
import warnings
from collections import Counter
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, cli, corpus, degree_of, graphs, is_proper, read_json, seeds
from two_sites import both, processes, threads

from partlll import InputError, replay
from partlll._protocols.edges.shares import Naming

pytestmark = pytest.mark.usefixtures("in_tmp")
LESSONS = [
    ["day", "room", "teacher", "class"],
    *[["any", f"hall, {n}", str(n % 3), str(n // 2 % 4)] for n in range(24)],
]


def table(path):
    with Path(path).open(newline="") as file:
        return list(csv.reader(file))


def test_named_meetings_come_back_as_two_tables_that_verify_together():
    header, *rows = table(DATA / "meetings.csv")
    flags = ["--multigraph", "--annotate"]
    assert cli("split", DATA / "meetings.csv", *flags, "--out", "d", "--seed", 1).exit_code == 0
    assert [side.status for side in processes(["d/alice.csv"], ["d/bob.csv"], flags)] == [0, 0]
    colored = []
    for role in ("alice", "bob"):
        back = table(f"{role}.out")
        assert [row[:-1] for row in back] == table(f"d/{role}.csv")
        assert back[0] == [*header, "color"]
        colored += back[1:]
    assert sorted(row[:-1] for row in colored) == sorted(rows)
    assert is_proper([row[:2] for row in colored], [row[-1] for row in colored])
    verified = cli("verify", DATA / "meetings.csv", "alice.out", "bob.out", "--multigraph")
    assert verified.exit_code == 0
    replayed = cli("replay", "alice.transcript", "--verbose")
    assert replayed.exit_code == 0 and rows[0][0] not in replayed.stdout


@pytest.mark.parametrize("annotate", [True, False])
def test_a_timetable_keeps_its_settings_through_split(annotate):
    with Path("lessons.csv").open("w", newline="") as file:
        csv.writer(file).writerows(LESSONS)
    columns = ["--columns", "teacher,class"]
    own = [*columns, "--annotate"] * annotate
    graph = ["--multigraph", "--bipartite", "--budget", "delta", *columns]
    cli("split", "lessons.csv", *graph, *own[2:], "--out", "d", "--seed", 1)
    assert [side.status for side in both([*own, "--disclose"], own)] == [0, 0]
    assert read_json("bob.json")["color_budget"] == 8
    if annotate:
        rows = [row[2:] for role in ("alice", "bob") for row in table(f"{role}.out")[1:]]
    else:
        text = Path("alice.out").read_text() + Path("bob.out").read_text()
        rows = [line.split("\t") for line in text.splitlines()]
    assert Counter(tuple(row[:2]) for row in rows) == Counter(tuple(r[2:]) for r in LESSONS[1:])
    assert is_proper([(f"t{t}", f"c{c}") for t, c, _ in rows], [row[2] for row in rows])
    assert {int(row[2]) for row in rows} == set(range(8))
    assert cli("verify", "lessons.csv", "alice.out", "bob.out", *graph).exit_code == 0


@pytest.mark.parametrize("budget", [2, 4], ids=["one share shows it", "only both show it"])
def test_a_budget_below_the_degree_is_impossible_on_both_sides(write, budget):
    shares = write("a.txt", "1 2 / 1 3 / 1 4"), write("b.txt", "1 5 / 1 6")
    for keywords in ({"only_bob": {"disclose": True}}, {"multigraph": True}):
        for side in threads(*shares, budget=budget, **keywords):
            assert side.status == "unsatisfiable" and "budget" in side.reason


@pytest.mark.parametrize("method", ["auto", "handover", "disjoint", "deterministic"])
def test_no_method_needs_a_public_file(method):
    edges = [(f"v{n}", f"v{(n + step) % 30}") for n in range(30) for step in (1, 2, 7)]
    sides = threads(edges[::2], edges[1::2], problem="edgecolor", method=method, disclose=True)
    colors = sides[0].solution | sides[1].solution
    assert is_proper(edges, [colors[edge] for edge in edges])
    most = {"disjoint": 12, "deterministic": 11}.get(method, 7)
    assert max(colors.values()) < sides[0].report()["color_budget"] <= most
    assert sum(record["bits"] for record in replay(sides[1].transcript())) == sides[0].bits


@settings(max_examples=60)
@given(graphs, st.integers(2, 3), st.sampled_from(["auto", "handover"]), st.booleans(), seeds)
def test_short_fingerprints_never_give_a_wrong_coloring(edges, bits, method, disclose, seed):
    chosen = {"method": method, "disclose": disclose or method == "handover", "seed": seed}
    chosen["max_bits"] = None if chosen["disclose"] else 2000  # without a handover, it may not end
    with mock.patch.object(Naming, "width_for", lambda *_: bits), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a run that costs more than a handover
        alice, bob = threads(edges[::2], edges[1::2], problem="edgecolor", **chosen)
    assert alice.status == bob.status
    if alice.status == "unknown" and not chosen["disclose"]:
        return
    colors, degree = alice.solution | bob.solution, degree_of(edges)
    assert is_proper(edges, [colors[edge] for edge in edges])
    assert max(colors.values(), default=0) < max(13 * degree // 10, degree + 1)


def test_a_method_for_simple_graphs_is_refused_before_the_peer_is_called():
    shares = [("a", "b")], [("a", "b")]
    for error in threads(*shares, problem="edgecolor", method="deterministic", multigraph=True):
        assert isinstance(error, InputError) and "needs a simple graph" in str(error)


@pytest.mark.parametrize(("path", "verdict", "facts"), corpus("graphs/snap/ca-"))
def test_a_real_network_costs_few_bits_with_no_public_file(path, verdict, facts):
    cli("split", path, "--out", "d", "--seed", 1)
    alice, bob = threads("d/alice.txt", "d/bob.txt", seed=1)
    colors = alice.solution | bob.solution
    assert len(colors) == len(alice.solution) + len(bob.solution)
    assert is_proper(colors, colors.values()) and max(colors.values()) < 1.3 * degree_of([*colors])
    report = alice.report()
    assert alice.bits <= 2000
    assert report["wire_bytes"] - report["keep_alive_bytes"] <= alice.bits / 8 + 2000
