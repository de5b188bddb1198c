"""Two sites' own exports: spelled differently, and with people and meetings in common."""

import csv
import random
import unicodedata
import warnings
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, degree_of, is_proper, read_json, seeds
from two_sites import processes, threads

import partlll
from partlll._protocols import difference
from partlll._protocols.edges.claims import regular
from partlll._protocols.edges.shares import Naming

pytestmark = pytest.mark.usefixtures("in_tmp")
TEACHERS = ["Zoë Roy", "André Ott", "Ada Lee", "7", "12"]
SPELLINGS = {
    "accent": lambda name: unicodedata.normalize("NFD", name),
    "case": str.lower,
    "space": lambda name: name.replace(" ", "  "),
    "number": lambda name: f"{name}.0" if name.isdigit() else name,
}


def save(name, *rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


def load(name):
    with Path(name).open(newline="") as file:
        return list(csv.DictReader(file))


def lessons(seed, school, count=40):
    coins = random.Random(seed)
    return [(coins.choice(TEACHERS), f"{school}{coins.randrange(6)}") for _ in range(count)]


def colors(result):
    return [int(line.rpartition("\t")[2]) for line in result.text().splitlines()]


def quietly(*shares, **keywords):
    with warnings.catch_warnings(action="ignore"):
        return threads(*shares, **keywords)


@pytest.mark.parametrize("method", ["auto", "handover"])
@pytest.mark.parametrize("kind", [*SPELLINGS, "columns"])
def test_nobody_is_booked_twice(kind, method):
    ours, theirs = lessons(1, "n"), lessons(2, "s")
    rows = [(SPELLINGS.get(kind, str)(teacher), group) for teacher, group in theirs]
    order = -1 if kind == "columns" else 1
    save("a.csv", ("teacher", "class"), *ours)
    save("b.csv", *(row[::order] for row in [("Teacher", "Class"), *rows]))
    flags = {"multigraph": True, "bipartite": True, "header": True}
    for seed in range(3):
        alice, bob = threads("a.csv", "b.csv", seed=seed, method=method, disclose=True, **flags)
        assert is_proper(ours + theirs, colors(alice) + colors(bob))
    assert [line.split("\t")[:2] for line in bob.text().splitlines()] == [
        list(row[::order]) for row in rows
    ]
    assert (bob.report()["labels"], bob.report()["sides_matched_by"]) == ("folded", "name")
    alice.save("a.out"), bob.save("b.out")
    assert partlll.verify("a.csv", "a.out", "b.out", bob="b.csv", fold_labels=True, **flags)
    whole = partlll.edgecolor("a.csv", "b.csv", fold_labels=True, **flags)
    assert whole.report()["max_degree"] == degree_of(ours + theirs)


def test_one_process_names_look_alikes_and_joins_unicode_forms():
    save("a.csv", ("source", "target"), ("Zoë", "Ada Lee"))
    save("b.csv", ("source", "target"), (SPELLINGS["accent"]("Zoë"), "x"), ("ada lee", "y"))
    run = cli("edgecolor", "a.csv", "b.csv", "--report", "r.json")
    said = " ".join(run.stderr.split())
    assert "'ada lee' like Alice's 'Ada Lee'" in said and "--fold-labels" in said
    assert read_json("r.json")["vertices"] == 5
    assert "alike" not in cli("edgecolor", "a.csv", "b.csv", "--exact-labels").stderr
    assert cli("edgecolor", "a.csv", "--exact-labels", "--fold-labels").exit_code == 2


def test_what_one_file_tells_apart_stays_apart_and_the_rest_folds():
    ours = [("Ada", "x"), ("Ada", "y"), ("ada", "z"), ("ada", "w"), ("Ben", "x")]
    theirs = [("Ada", "p"), ("BEN", "q"), ("BEN", "r")]
    save("a.csv", ("source", "target"), *ours), save("b.csv", ("source", "target"), *theirs)
    bob, alice = processes(["b.csv"], ["a.csv"], ["--budget", 3, "--disclose"])
    assert (alice.status, bob.status) == (0, 0)
    assert (
        "look alike, but are two vertices" in alice.said and "spell them alike: 'Ada'" in bob.said
    )
    found = [
        line.split()
        for name in ("alice", "bob")
        for line in Path(f"{name}.out").read_text().splitlines()
    ]
    assert is_proper([(u.replace("BEN", "Ben"), v) for u, v, _ in found], [c for *_, c in found])


def test_where_case_matters_throughout_nothing_folds():
    save("a.csv", ("source", "target"), *((f"a{n}", f"A{n}") for n in range(12)))
    save("b.csv", ("source", "target"), ("x", "y"))
    assert {side.report()["labels"] for side in quietly("a.csv", "b.csv")} == {"exact"}


def test_a_verdict_that_rests_on_folding_says_so():
    save("a.csv", ("source", "target"), ("a", "b"), ("b", "c"))
    save("b.csv", ("source", "target"), ("A", "C"))
    for side in threads("a.csv", "b.csv", colors=2, disclose=True):
        assert side.status == "unsatisfiable" and "exact_labels=True" in side.reason
    exact = threads("a.csv", "b.csv", colors=2, disclose=True, exact_labels=True)
    assert [side.status for side in exact] == ["solved"] * 2


def test_hyperedges_and_lists_fold_too(write):
    shares = write("a.txt", "Ada Ben / Ben Cem"), write("b.txt", "ada dia / cem dia")
    alice, bob = threads(*shares, problem="hypercolor", format="lines", seed=1)
    assert all(alice.solution[name] == bob.solution[name.lower()] for name in ("Ada", "Cem"))
    ours = {"lists": write("a.lists", "Ada Red Blue / Ben Red Blue / Cem Red Blue")}
    theirs = {"lists": write("b.lists", "ada red / cem red blue / dia red blue")}
    alice, bob = quietly(*shares, only_alice=ours, only_bob=theirs, disclose=True)
    assert (alice.solution["Ada"], bob.solution["ada"]) == ("Red", "red")


def test_folding_never_makes_two_edges_one():
    save("a.csv", ("source", "target"), ("Ada", "Ben"), ("Cem", "Dia"))
    save("b.csv", ("source", "target"), ("ada", "Ben"), ("Cem", "Dia"))
    for flags in ({"method": "handover", "disclose": True}, {"common_edges": True}):
        ours, theirs = map(colors, threads("a.csv", "b.csv", **flags))
        assert ours[0] != theirs[0] and ours[1] == theirs[1]


@dataclass(frozen=True)
class Room:
    number: float


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (frozenset([0, 8]), frozenset([8, 0])),
        (7, 7.0),
        (1, True),
        (0.5, Decimal("0.50")),
        ((np.int64(1), np.str_("a")), (1.0, "a")),
        (Room(1), Room(1.0)),
    ],
)
def test_equal_python_labels_are_one_vertex(ours, theirs):
    stars = [(ours, f"a{n}") for n in range(9)], [(theirs, f"b{n}") for n in range(9)]
    alice, bob = threads(*stars, problem="edgecolor", seed=1)
    assert len({*alice.solution.values(), *bob.solution.values()}) == 18


def test_labels_that_only_python_tells_apart_are_refused():
    with pytest.raises(partlll.InputError, match="two of ours have the same"):
        partlll.party("alice", [(1, "1")], problem="edgecolor", connect=1)


def calendars():
    coins, people = random.Random(3), [f"P{n}" for n in range(20)]
    rows = [(f"m{n}", *coins.sample(people, 2)) for n in range(148)]
    header = ("id", "host", "guest")
    save("a.csv", header, *rows[:78]), save("b.csv", header, *rows[:69:-1])
    return save("all.csv", header, *rows), rows


@pytest.mark.parametrize("more", [[], ["--method", "handover", "--disclose"]])
def test_a_meeting_that_both_hold_has_one_slot(more):
    _, rows = calendars()
    flags = ["--multigraph", "--annotate", "--id", "id"]
    assert [side.status for side in processes(["a.csv"], ["b.csv"], flags + more)] == [0, 0]
    ours, theirs = ({r["id"]: r["color"] for r in load(f"{x}.out")} for x in ("alice", "bob"))
    assert [ours[f"m{n}"] for n in range(70, 78)] == [theirs[f"m{n}"] for n in range(70, 78)]
    assert is_proper([row[1:] for row in rows], [(ours | theirs)[row[0]] for row in rows])
    assert read_json("bob.json")["common_edges"] == 8
    assert "closing" in cli("replay", "bob.transcript").stdout
    instances = (["a.csv", "--bob", "b.csv"], ["all.csv"])
    for instance in instances:
        assert cli("verify", *instance, "alice.out", "bob.out", *flags).exit_code == 0
    moved = [
        [*[*row.values()][:3], 99 if row["id"] == "m70" else row["color"]]
        for row in load("bob.out")
    ]
    save("bob.out", ("id", "host", "guest", "color"), *moved)
    for instance in instances:
        assert (
            "'m70' is given two" in cli("verify", *instance, "alice.out", "bob.out", *flags).stderr
        )


@pytest.mark.parametrize("annotate", [[], ["--annotate"]])
def test_one_process_pays_for_the_common_meetings_too(annotate):
    calendars()
    flags = ["--id", "id", *annotate]
    assert cli("edgecolor", "a.csv", "b.csv", *flags, "-o", "s", "--report", "r").exit_code == 0
    report = read_json("r")
    assert (report["edges"], report["common_edges"]) == (148, 8) and report["setup_bits"] > 100
    assert cli("verify", "a.csv", "s", "--bob", "b.csv", *flags).exit_code == 0


def test_one_id_for_two_meetings_is_refused_on_both_sides():
    save("a.csv", ("id", "a", "b"), (1, "Ada", "Ben"), (2, "Ada", "Cem"))
    save("b.csv", ("id", "a", "b"), (1, "Ben", "Ada"), (2, "Dia", "Cem"))
    for error in threads("a.csv", "b.csv", id="id"):
        assert "the id '2' but different ends" in str(error)
    with pytest.raises(partlll.InputError, match="the id '2' but different ends"):
        partlll.edgecolor("a.csv", "b.csv", id="id")


@settings(max_examples=25)
@given(st.data(), seeds, st.sampled_from(["auto", "handover", "deterministic", "disjoint"]))
def test_common_edges_get_one_color_even_with_short_checksums(data, seed, method):
    pairs = st.lists(st.sampled_from(list(combinations("abcdefg", 2))), min_size=1, unique=True)
    shares = data.draw(pairs), data.draw(pairs)
    keywords = {"common_edges": True, "method": method, "disclose": True, "seed": seed}
    with mock.patch.object(difference, "CHECKSUM_BITS", 1):
        alice, bob = threads(*shares, problem="edgecolor", **keywords)
        whole = partlll.edgecolor(*shares, **keywords)
    both = alice.solution | bob.solution
    assert alice.solution.items() <= both.items() and is_proper(list(both), list(both.values()))
    assert whole.solution.keys() == both.keys()
    assert partlll.verify(shares[0], alice, bob, bob=shares[1], common_edges=True)


def test_each_school_has_its_own_class():
    header, flags = ("teacher", "class"), {"header": True, "own": "class", "budget": 2}
    (
        save("a.csv", header, ("Ada", "7a"), ("Ben", "7a")),
        save("b.csv", header, ("Ada", "7a"), ("Cem", "7a")),
    )
    alice, bob = threads("a.csv", "b.csv", disclose=True, **flags)
    assert colors(alice)[0] != colors(bob)[0]
    alice.save("a.out"), bob.save("b.out")
    assert partlll.verify("a.csv", "a.out", "b.out", bob="b.csv", **flags)
    assert not partlll.verify("a.csv", "a.out", "a.out", bob="b.csv", **flags)
    whole = partlll.edgecolor("a.csv", "b.csv", **flags)
    whole.save("s")
    assert len(whole.solution) == 4 and partlll.verify("a.csv", "s", bob="b.csv", **flags)
    frames = partlll.edgecolor(pd.read_csv("a.csv"), pd.read_csv("b.csv"), own="class", budget=2)
    assert frames.solution["Ada", "7a", 0] != frames.solution["Ada", "7a", 1]


def test_a_row_counts_its_lessons():
    rows = [("Ada", "7a", "Maths", 5), ("Ben", "7a", "Art", 0), ("Ben", "7b", "Art", "2.0")]
    save("t.csv", ("teacher", "class", "subject", "lessons"), *rows)
    assert "--count lessons repeats" in " ".join(cli("edgecolor", "t.csv").stderr.split())
    flags = ["--count", "lessons", "--annotate"]
    assert cli("edgecolor", "t.csv", *flags, "-o", "s").exit_code == 0
    back = load("s")
    assert [row["teacher"] for row in back] == ["Ada"] * 5 + ["Ben"] * 3
    assert len({row["color"] for row in back[:5]}) == 5 and back[5]["color"] == ""
    assert cli("verify", "t.csv", "s", *flags).exit_code == 0
    frame = partlll.edgecolor(pd.read_csv("t.csv"), count="lessons", columns=(1, 2))
    assert len(frame.solution) == 7
    save("bad.csv", ("teacher", "class", "lessons"), ("Ada", "7a", 1), ("Ada", "7b", "two"))
    assert (
        "bad.csv: line 3: --count needs a whole number"
        in cli("edgecolor", "bad.csv", *flags).stderr
    )


@pytest.mark.parametrize("method", ["auto", "handover"])
def test_both_sides_name_who_has_too_many_lessons(method):
    ours, theirs = ([("Ada", f"{school}{n}") for n in range(16)] for school in "ns")
    keywords = {"multigraph": True, "budget": 30, "method": method, "disclose": True}
    whole = partlll.edgecolor(ours, theirs, **keywords)
    for side in (*threads(ours, theirs, problem="edgecolor", **keywords), whole):
        assert side.status == "unsatisfiable" and "vertex 'Ada' has 32 edges" in side.reason
        assert "counts twice" in side.reason


def test_the_common_people_are_shown():
    save("a.csv", ("source", "target"), ("Ada", "Ben"), ("A. Lee", "Cem"))
    save("b.csv", ("source", "target"), ("ada", "Ann Lee"), ("Ben", "Cem"))
    alice, bob = processes(["a.csv"], ["b.csv"], ["--show-common"])
    assert "in common 3 vertices only ours 'A. Lee'" in alice.said
    assert read_json("bob.json")["peer_lacks"] == ["Ann Lee"] and bob.status == 0


@pytest.mark.parametrize(("split", "removed"), [("random", 0), ("by-vertex", 0), ("random", 5)])
def test_a_regular_graph_proves_its_degree(split, removed):
    edges = np.array(partlll.generate("regular", 1000, degree=56, seed=1).edges)[removed:]
    result = partlll.edgecolor(edges, eps=0, unknown_degree=True, split=split, seed=1)
    assert result.bits < 2000 and result.report()["color_budget"] == 57
    assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits


@settings(max_examples=30)
@given(seeds, st.sampled_from(["cliques", "extra", "moved", "missing"]), st.integers(1, 12))
def test_the_test_for_a_regular_graph_never_hides_a_vertex(seed, kind, width):
    coins = random.Random(seed)
    edges = list(nx.random_regular_graph(8, 60, seed).edges)
    shares = [edges[::2], edges[1::2]]
    if kind == "cliques":  # they meet in a vertex that no probe need find
        for share, first in zip(shares, (100, 108), strict=True):
            share += combinations(range(first, first + 9), 2)
    elif kind == "moved":  # the sums stay those of a regular graph
        u, _ = shares[0].pop(coins.randrange(100))
        shares[0].append(
            (
                u,
                coins.choice(
                    [w for w in range(60) if {(u, w), (w, u)}.isdisjoint(edges) and w != u]
                ),
            )
        )
    else:
        shares[0] = shares[0][2:] + [(3, 200)] * (kind == "extra")

    def short(self, vertex_count, spare_bits, extra_bits=0):
        return min(width + extra_bits, 62)

    with (
        mock.patch.object(Naming, "width_for", short),
        mock.patch.object(difference, "CHECKSUM_BITS", 1),
        mock.patch.multiple(regular, _LEAST_COST=-1000, _EXCEPTION_COST=0),
    ):
        alice, bob = quietly(*shares, problem="edgecolor", eps=0, disclose=True, seed=seed)
    both = alice.solution | bob.solution
    assert is_proper(list(both), list(both.values()))
    assert alice.report()["max_degree"] in (None, degree_of(list(both)))


def test_a_public_list_does_not_hide_swapped_columns():
    save("a.csv", ("teacher", "class"), (1, 2), (2, 1)), save("b.csv", ("class", "teacher"), (1, 1))
    flags = {"bipartite": True, "header": True}
    public = partlll.split("a.csv", "b.csv", out="d", **flags).public
    for error in threads("a.csv", "b.csv", public=public, **flags):
        assert "opposite orders" in str(error)


def test_frames_are_matched_by_their_columns_names():
    ours = pd.DataFrame({"teacher": ["Ada"], "class": ["7a"]})
    theirs = pd.DataFrame({"class": ["7b"], "teacher": ["Ada"]})
    assert partlll.edgecolor(ours, theirs, bipartite=True).report()["max_degree"] == 2
    alice, bob = threads(ours, theirs, problem="edgecolor", bipartite=True)
    assert alice.solution["Ada", "7a"] != bob.solution["7b", "Ada"]
    with pytest.warns(UserWarning, match="only one side has the same name"):
        threads(ours, theirs.rename(columns={"class": "room"}), problem="edgecolor", bipartite=True)


def test_a_shared_teacher_is_not_taken_for_an_own_class():
    save("a.csv", ("teacher", "class"), (1, 7), (7, 8))
    with pytest.raises(partlll.InputError, match="'7' is in both columns"):
        partlll.edgecolor("a.csv", "a.csv", own="class")


def test_the_lessons_of_one_meeting_may_come_in_any_order():
    header, row = ("id", "a", "b", "n"), ("m", "Ada", "7a", 2)
    save("a.csv", header, row)
    for name, order in (("x", (0, 1)), ("y", (1, 0)), ("z", (1, 2))):
        save(name, (*header, "color"), *((*row, color) for color in order))
    flags = {"bob": "a.csv", "id": "id", "count": "n"}
    assert partlll.verify("a.csv", "x", "y", **flags) and not partlll.verify(
        "a.csv", "x", "z", **flags
    )
