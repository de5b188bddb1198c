"""An option that cannot take effect gets a warning, and the call goes on as if without it."""

import json
import shutil
import warnings
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, cli, measuring_with, read_json
from two_sites import processes, threads

import partlll
from partlll._experiments import comparison, sweep, trials

ALICE, BOB = [[1, 2], [-1, 3], [2, 4]], [[-3, 4]]
EDGES = [("a", "b"), ("b", "c"), ("c", "d"), ("a", "c")]
SETS = [("a", "b", "c"), ("b", "c", "d")]
VARYING = ("seconds", "peak_mb", "par2")
REGULAR = "--family regular -n 20 -d 4 --seeds 1"

# Keywords that neither a formula nor a hypergraph reads.
FOR_EDGES = {
    "eps": 0.9,
    "method": "disjoint",
    "multigraph": True,
    "bipartite": True,
    "unknown_degree": True,
    "max_degree": 1,
}


@pytest.fixture(autouse=True)
def files(in_tmp, write, monkeypatch):
    for module in (sweep, comparison):
        monkeypatch.setattr(module, "measure_all", measuring_with(trials.measure))
    write("a.cnf", "p cnf 4 3 / 1 2 0 / -1 3 0 / 2 4 0")
    write("b.cnf", "p cnf 4 1 / -3 4 0")
    write("model", "v 1 2 3 4 0")
    write("g.txt", "a b / b c / c d / a c")
    write("h.txt", "a d / b d")
    write("g.col", "p edge 3 2 / e 1 2 / e 2 3")
    write("colors", "1 2 0 / 2 3 1")
    write("g.lists", "1 x y / 2 x y / 3 x y")


def steady(value):
    """Without what differs from one run to the next."""
    if isinstance(value, partlll.Result):
        return steady(value.report()), value.solution
    if isinstance(value, dict):
        return {key: steady(each) for key, each in value.items() if key not in VARYING}
    return list(map(steady, value)) if isinstance(value, list) else value


def called(function, *arguments, **keywords):
    """What it returns, and the options that it says have no effect."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        returned = function(*arguments, **keywords)
    return steady(returned), idle_in(str(each.message) for each in caught)


def idle_in(notices):
    texts = (notice.removeprefix("warning: ") for notice in notices)
    return sorted(text.split()[0] for text in texts if " has no effect: " in text)


def commanded(line):
    """The status, the output and the files in ``out``; and the flags that have no effect."""
    shutil.rmtree("out", ignore_errors=True)
    Path("out").mkdir()
    result = cli(*line.split())
    assert result.exit_code in (0, 10), result.stderr
    written = {
        path.name: steady(read_json(path)) if path.suffix == ".json" else path.read_text()
        for path in Path("out").iterdir()
    }
    return (result.exit_code, result.stdout, written), idle_in(result.stderr.splitlines())


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("solve a.cnf b.cnf --seed 1 --report out/r.json", "--split halves --alice-share 0.1"),
        ("edgecolor g.txt --method deterministic --seed 1 --report out/r.json", "--eps 0.1"),
        ("edgecolor g.txt --method disjoint --seed 1 --write-public out/p", "--eps 0.1"),
        ("edgecolor g.col --seed 1", "--header"),
        ("verify a.cnf model", "--eps 0.3 --columns 1,2"),
        ("verify g.col colors", "--annotate --min-size 3"),
        ("analyze a.cnf --seed 1 --json", "--budget 3 --fit --bipartite"),
        ("split a.cnf --seed 1 --out out", "--eps 0.5 --multigraph --max-degree 1"),
        ("split g.txt --seed 1 --out out", "--strategy walk --private-variables"),
        ("split g.txt --colors 4 --seed 1 --out out", "--bipartite --method handover"),
        ("split g.txt --method disjoint --seed 1 --out out", "--eps 0.1"),
        ("compare a.cnf --rules auto --solvers none --seed 1 -o out/c.json", "--eps 0.1,0.2"),
        (
            "compare a.cnf --bob b.cnf --rules auto --solvers none --seed 1 -o out/c.json",
            "--alice-share 0.2",
        ),
        ("sweep a.cnf --seeds 1 --table out/t.json", "--min-size 2 --multigraph"),
        ("sweep a.cnf --rules cadical --seeds 1 --table out/t.json", "--cross-check --max-bits 9"),
        (f"sweep {REGULAR} --table out/t.json", "--multigraph --lists g.lists --problem sat"),
        (f"sweep {REGULAR} --table out/t.json", "--problem listcolor --ignore 1 --fold-labels"),
        (f"sweep {REGULAR} --rules disjoint,deterministic --table out/t.json", "--eps 0,0.1"),
        (f"sweep {REGULAR} --colors 5 --table out/t.json", "--eps 0.5"),
        ("sweep --family lists -n 20 --seeds 1 --table out/t.json", "--colors 3,4"),
    ],
)
def test_a_command_runs_as_without_the_flag(line, idle):
    expected, unwarned = commanded(line)
    flags = sorted(word for word in idle.split() if word.startswith("--"))
    assert commanded(f"{line} {idle}") == (expected, flags) and not unwarned


@pytest.mark.parametrize(
    ("function", "arguments", "keywords", "idle"),
    [
        ("solve", [ALICE, BOB], {"seed": 1}, {"alice_share": 0.3, "split": "halves"}),
        ("solve", [ALICE], {"seed": 1}, {"relaxed": True, "encoding": "cp1251"}),
        ("edgecolor", [EDGES], {"seed": 1, "method": "deterministic"}, {"eps": 0.1}),
        ("edgecolor", [nx.Graph(EDGES)], {"seed": 1}, {"bipartite": True, "annotate": True}),
        ("verify", [ALICE, [1, 2, 3, 4]], {}, {"relaxed": True, "eps": 1}),
        ("verify", [SETS, {"a": 0, "b": 1, "c": 0, "d": 0}], {}, {"columns": (1, 2)}),
        ("analyze", [ALICE], {"seed": 1, "problem": "sat"}, {"lists": "g.lists"}),
        ("analyze", ["g.txt"], {"seed": 1, "problem": "edgecolor"}, {"colors": 3}),
        ("sweep", [ALICE], {"seeds": 1}, {"budget": [3, 4], "format": "cnf"}),
        ("sweep", ["a.cnf"], {"seeds": 1}, {"variables": 9}),
        ("sweep", [EDGES], {"seeds": 1}, {"fold_labels": True}),
    ],
)
def test_a_function_runs_as_without_the_keyword(function, arguments, keywords, idle):
    call = getattr(partlll, function)
    expected, unwarned = called(call, *arguments, **keywords)
    assert called(call, *arguments, **keywords, **idle) == (expected, sorted(idle)) and not unwarned


@settings(max_examples=25)
@given(st.sets(st.sampled_from(sorted(FOR_EDGES))), st.sampled_from(["sat", "hypercolor"]))
def test_no_options_for_edges_change_the_files_of_another_problem(names, problem):
    def dealt(**keywords):
        paths = partlll.split([[1, 2, 3], [2, 3, 4]], out="d", seed=1, problem=problem, **keywords)
        return [path.read_text() for path in paths[:3]]

    assert called(dealt, **{name: FOR_EDGES[name] for name in names}) == (dealt(), sorted(names))


def test_the_warning_points_at_the_callers_line():
    with pytest.warns(UserWarning, match="alice_share has no effect: it needs one") as caught:
        partlll.solve(ALICE, BOB, alice_share=0.3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "line",
    [
        "analyze g.txt --method disjoint --eps 0.1",
        "edgecolor g.txt --method disjoint --budget 9",
        "listcolor g.col --lists g.lists --no-header --timeout 9",
        f"sweep {REGULAR} --rules auto,disjoint --eps 0.1",
        f"sweep {REGULAR} a.cnf --eps 0.1 --relaxed --private-variables --problem sat",
        "compare a.cnf g.txt --rules auto --solvers cadical --multigraph --max-bits 9999",
    ],
)
def test_there_is_no_warning_if_some_run_reads_the_option(line):
    assert commanded(line)[1] == []


def test_an_encoding_still_serves_a_solution_file_beside_an_idle_option(write):
    write("sides", "é 0\nb 1\n".encode("cp1252"))
    keywords = {"problem": "hypercolor", "encoding": "cp1252", "relaxed": True}
    verdict, idle = called(partlll.verify, [("é", "b")], "sides", **keywords)
    assert verdict.valid and idle == ["relaxed"]


def test_an_option_that_tells_the_problem_is_not_idle():
    rows = [[1, 2], [1, 3]]  # clauses, edges or hyperedges
    found, idle = called(partlll.analyze, rows, multigraph=True)
    assert found["problem"] == "edgecolor" and not idle
    verdict, idle = called(partlll.verify, rows, [1, 2], eps=1)
    assert verdict.colors == 2 and not idle


def test_nor_does_an_option_force_a_problem_that_the_solution_does_not_fit():
    verdict, idle = called(partlll.verify, [[1, 2], [1, 3]], {1: 1, 2: 0, 3: 0}, eps=1)
    assert verdict.valid and idle == ["eps"]


def test_the_warning_doubts_a_guessed_problem():
    assert "--problem names another" in cli("analyze", "g.txt", "--min-size", 2).stderr
    said = cli("analyze", "g.txt", "--min-size", 2, "--problem", "edgecolor").stderr
    assert "has no effect" in said and "--problem" not in said


@pytest.mark.parametrize(
    ("shares", "keywords"),
    [
        ([SETS], {"problem": "hypercolor", "ignore": ["a"]}),
        (["g.txt"], {"colors": 4, "count": 2}),
        (["a.cnf"], {"match_names": True}),
    ],
)
def test_it_is_an_error_where_going_on_would_answer_another_question(shares, keywords):
    for function in (partlll.analyze, partlll.compare):
        with pytest.raises(partlll.InputError, match="does not apply") as caught:
            function(*shares, **keywords)
        assert list(keywords)[-1] in caught.value.options


@pytest.mark.parametrize(
    ("shares", "both", "idle"),
    [
        (["a.cnf", "b.cnf"], {}, FOR_EDGES.keys() - {"unknown_degree"}),
        (["g.txt", "h.txt"], {"colors": 4}, ["multigraph", "bipartite"]),
        (["g.txt", "h.txt"], {"method": "disjoint", "max_degree": 4}, ["eps"]),
    ],
)
def test_one_side_alone_may_give_it(shares, both, idle):
    def played(**only_alice):
        results = threads(*shares, only_alice=only_alice, seed=1, **both)
        return [(result.solution, result.bits, result.report()["settings"]) for result in results]

    assert called(played, **{name: FOR_EDGES[name] for name in idle}) == (played(), sorted(idle))


def test_so_may_one_command():
    alice, bob = processes(["g.txt"], ["h.txt", "--private-variables", "--strategy", "refine"])
    assert alice.status == bob.status == 0
    assert idle_in(bob.err.splitlines()) == ["--private-variables", "--strategy"]


def test_an_idle_eps_leaves_the_budget_of_a_public_file():
    files = partlll.split("g.txt", out="d", method="disjoint", budget=9, seed=1)
    with pytest.warns(UserWarning, match="eps has no effect: it is not read by disjoint"):
        results = threads(files.alice, files.bob, public=files.public, only_alice={"eps": 0.1})
    assert [result.report()["settings"]["budget"] for result in results] == [9, 9]


def test_a_protocol_of_your_own_plays_under_either_name():
    def first_colors(public, share, coins, channel):
        return {edge: int("c" in edge) for edge in share}

    alice, _ = threads([("a", "b")], [("b", "c")], problem="edgecolor", strategy=first_colors)
    assert alice.rule.endswith("first_colors") and alice.solution == {("a", "b"): 0}


def test_a_sweep_resumes_with_or_without_it():
    first = cli("sweep", "a.cnf", "--seeds", 1, "-o", "s", "--min-size", 2)
    assert "1 new" in first.stderr
    assert "0 new" in cli("sweep", "a.cnf", "--seeds", 1, "-o", "s").stderr


@pytest.mark.parametrize(
    ("reader", "line"),
    [
        ("--rules auto", f"{REGULAR} --rules disjoint --eps 0.1"),
        (DATA / "sets.hgr", "a.cnf --seeds 1 --min-size 2"),
    ],
)
def test_rows_that_recorded_it_are_still_found(reader, line):
    """Earlier releases stored such rows, as a sweep does in which some other row reads it."""
    more = reader.split() if isinstance(reader, str) else [reader]
    cli("sweep", *line.split(), *more, "-o", "s")
    before = Path("s").read_text()
    result = cli("sweep", *line.split(), "-o", "s", "--as", "json")
    assert "has no effect" in result.stderr and Path("s").read_text() == before
    assert json.loads(result.stdout)["rows"][0] in map(json.loads, before.splitlines())
