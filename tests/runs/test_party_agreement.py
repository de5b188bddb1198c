"""Two real processes never both succeed while they disagree, and claim only what they know."""

import json
from pathlib import Path

import pytest
from support import DATA, cli, read_json, satisfies
from two_sites import arguments, processes, threads

pytestmark = pytest.mark.usefixtures("in_tmp")


def public(path="public.json", **facts):
    Path(path).write_text(json.dumps({"version": 1, **facts}))
    return ["--public", path]


def test_a_private_variable_in_both_shares_is_refused_by_both(write):
    shares = [write("a.cnf", "p cnf 1 1 / 1 0")], [write("b.cnf", "p cnf 1 1 / -1 0")]
    for side in processes(*shares, public(problem="sat", variables=1, private=[1])):
        assert (side.status, side.out) == (1, "") and "both shares use variable 1" in side.said
    assert not list(Path().glob("*.out"))
    replay = cli("replay", "bob.transcript", "--public", "public.json")
    assert "in set-up: both shares use variable 1" in replay.stdout


@pytest.fixture
def mixed_up(in_tmp, write):
    """The public file in d, where 1 is Alice's and 3 is Bob's; and in e, shares that both use 1."""
    for folder, clauses in {"d": "1 2 0 / 2 3 0", "e": "1 2 0 / -1 3 0"}.items():
        formula = write(f"{folder}.cnf", f"p cnf 3 2 / {clauses}")
        cli("split", formula, "--split", "alternate", "--private-variables", "--out", folder)


@pytest.mark.usefixtures("mixed_up")
def test_the_public_file_of_another_split_is_refused_before_any_message():
    result = cli(*arguments("bob", "e/bob.cnf", "--public", "d/public.json", "--listen", 0))
    assert result.exit_code == 1 and "listening" not in result.stderr
    assert "uses variable 1, which the public parameters call private to Alice" in result.stderr


@pytest.mark.usefixtures("mixed_up")
def test_an_old_public_file_of_another_split_is_refused_by_both():
    old = read_json("d/public.json") | {"version": 1}
    del old["private_to_alice"]  # version 1 did not say whose each private variable is
    for side in processes(["e/alice.cnf"], ["e/bob.cnf"], public(**old)):
        assert side.status == 1 and "both shares use variable 1" in side.said
    alice, bob = threads("d/alice.cnf", "d/bob.cnf", public="public.json")
    assert satisfies({*alice.solution, *bob.solution}, [[1, 2], [2, 3]])


def test_a_stated_bound_that_one_share_refutes_is_refused(write):
    share = write("a.cnf", "p cnf 5 2 / 1 2 3 0 / 3 4 5 0")
    stated = public(problem="sat", variables=5, bounds={"M": 4, "p": "1/8", "D": 0, "h": 3})
    result = cli("party", "alice", share, *stated, "--via", "false")
    assert result.exit_code == 1 and "this share alone has D" in result.stderr


def test_a_stated_bound_that_no_share_refutes_is_a_condition(write):
    shares = [write("a.cnf", "p cnf 5 1 / 1 2 3 0")], [write("b.cnf", "p cnf 5 1 / 3 4 5 0")]
    bounds = {"M": 2, "p": "1/8", "D": 0, "h": 3}
    for side in processes(
        *shares, public(problem="sat", variables=5, bounds=bounds, public_seed=1)
    ):
        assert side.status == 10 and "holds:" not in side.said
        assert "provided that the stated bounds (D = 0) hold for both shares" in side.said
    report = read_json("alice.json")
    assert not report["guaranteed"] and not report["lll"]["guaranteed"]


def test_a_false_degree_that_no_share_refutes_is_a_condition(write):
    shares = [write("a.txt", "1 2 / 1 3")], [write("b.txt", "1 4 / 1 5")]
    stated = public(problem="edgecolor", vertices=5, max_degree=2, settings={"method": "disjoint"})
    for side in processes(*shares, stated):
        assert "valid only if the stated max_degree = 2 holds" in side.said
        assert "holds:" not in side.said
    assert not read_json("bob.json")["guaranteed"]


def test_the_guarantee_holds_with_public_coins_and_is_conditional_without(write):
    shares = [write("a.cnf", "p cnf 7 1 / 1 2 3 4 0")], [write("b.cnf", "p cnf 7 1 / -4 5 6 7 0")]
    for side in processes(*shares):
        assert "conditional:" in side.said and "a short seed serves as well" in side.said
    assert not read_json("bob.json")["guaranteed"]
    assert all(side.guaranteed for side in threads(*shares[0], *shares[1], coins="public", seed=3))


@pytest.mark.parametrize("flags", [[], ["--colors", 2], ["--problem", "hypercolor"]])
def test_the_published_vertices_do_not_depend_on_the_edges(write, flags):
    matchings = ["ash elm / oak yew / fir bay", "yew ash / bay oak / elm fir"]
    for folder, matching in zip("de", matchings, strict=True):
        assert cli("split", write("g.txt", matching), *flags, "--out", folder).exit_code == 0
        published = read_json(f"{folder}/public.json")["vertices"]
        assert published == ["ash", "bay", "elm", "fir", "oak", "yew"]


def test_the_two_lists_of_vertices_may_be_in_different_orders(write):
    names = ["oslo", "rome", "lima", "kiev"]
    alice = (
        write("a.txt", "oslo rome / rome lima"),
        *public("p", problem="edgecolor", vertices=names),
    )
    bob = write("b.txt", "kiev rome"), *public("q", problem="edgecolor", vertices=names[::-1])
    assert [side.status for side in processes(alice, bob)] == [0, 0]
    whole = write("whole.txt", "oslo rome / rome lima / kiev rome")
    assert cli("verify", whole, "alice.out", "bob.out").exit_code == 0
    assert cli("replay", "alice.transcript", "--public", "q").exit_code == 0


@pytest.mark.parametrize("listed", [True, False])
def test_verify_accepts_the_colors_of_an_edge_that_both_hold(write, listed):
    shares = [write("a.txt", "1 2 / 2 3")], [write("b.txt", "2 3 / 3 4 / 4 5")]
    stated = public(problem="edgecolor", vertices=5) if listed else []
    assert [side.status for side in processes(*shares, stated)] == [0, 0]
    whole = write("whole.txt", "1 2 / 2 3 / 3 4 / 4 5")
    assert cli("verify", whole, "alice.out", "bob.out").exit_code == 0


def test_a_mismatch_is_named_on_both_sides():
    graph = DATA / "small.col"
    alice, bob = processes([graph, "--eps", 0.1], [graph, "--multigraph"])
    assert (alice.status, bob.status) == (1, 1)
    assert 'settings.eps ("0.1" here, "0.3" there), settings.multigraph (not given' in alice.said
    assert 'settings.eps ("0.3" here, "0.1" there), settings.multigraph (true here' in bob.said
    error, _ = threads(graph, graph, only_alice={"lists": 3})
    assert 'differ in problem ("listcolor" here, "edgecolor" there);' in str(error)


def test_a_public_file_on_one_side_only_is_named_as_the_cause():
    cli("split", DATA / "sparse.cnf", "--out", "d")
    for error in threads("d/alice.cnf", "d/bob.cnf", only_alice={"public": "d/public.json"}):
        assert "give the file to both sides, or to neither" in str(error)
