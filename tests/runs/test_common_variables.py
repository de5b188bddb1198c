"""What two formulas have in common: stated by the user, read from a table, or only alike."""

import unicodedata
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc
from pysat.formula import CNF
from pysat.solvers import Solver
from support import DATA, cli, formulas, model_of, satisfies
from two_sites import processes, threads

import partlll
from partlll.formats import read_cnf

pytestmark = pytest.mark.usefixtures("in_tmp")


def cnf(text):
    """A formula from lines such as "c 1 A / 1 0", as PySAT holds it."""
    lines = text.split(" / ")
    clauses = [list(map(int, line.split()[:-1])) for line in lines if line[0] != "c"]
    formula = CNF(from_clauses=clauses)
    formula.comments = [line for line in lines if line[0] == "c"]
    formula.nv = max(formula.nv, 3)
    return formula


def saved(name, text):
    cnf(text).to_file(name)
    return name


def run(play, *shares, **keywords):
    """What ``play`` returns, and the texts of its warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = play(*shares, **keywords)
    return result, [str(warning.message) for warning in caught]


def everywhere(alice, bob, **keywords):
    """The result in one process and at both sites, which must agree; and the warnings of each."""
    files = saved("a.cnf", alice), saved("b.cnf", bob)
    whole, said = run(partlll.solve, *files, seed=1, **keywords)
    sides, said_apart = run(threads, *files, disclose=True, **keywords)
    for side in sides:
        assert side.status == whole.status
        for key in ("matched_by", "common_variables", "look_alikes", "look_alikes_merged"):
            assert side.report().get(key) == whole.report().get(key)
        assert sum(record["bits"] for record in partlll.replay(side.transcript())) == side.bits
    return whole, "\n".join(said), said_apart


def is_sat(clauses):
    with Solver(bootstrap_with=clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize(
    ("alice", "bob", "names", "status"),
    [
        (
            "c 1 NET bool / c 2 LOG bool / c 3 TLS bool / 1 0 / 2 0 / 3 0",
            "c 1 LOG bool / c 2 NET bool / c 3 TLS hidden_bool / 1 0 / 2 0 / -3 0",
            ["NET", "LOG", "TLS"],
            "unsatisfiable",
        ),
        (
            'c 1 NAME nonbool "a b" / c 2 HZ nonbool 100 / c 3 ROOT / 1 0',
            "c kconfig_variable 1 ROOT bool / c kconfig_variable 2 NAME string x / "
            "c kconfig_variable 3 HZ int 0 / -2 0",
            ["NAME", "HZ", "ROOT"],
            "unsatisfiable",
        ),
        (
            "c 1 Car / c 2 Roof / c 3 Variable valve timing / 1 0 / 2 0 / 3 0",
            "c 1 Roof / c 2 Car / c 3 Variable valve timing / 1 0 / 2 0 / -3 0",
            ["Car", "Roof", "Variable valve timing"],
            "unsatisfiable",
        ),
        (
            "c 3 features / c 1 Family car / c 2 Tow bar / c 3 Sun roof / 1 0 / 2 0 / 3 0",
            "c 1 Sun roof / c 2 Family car / c 3 Tow bar / -1 0 / 2 0 / 3 0",
            ["Family car", "Tow bar", "Sun roof"],
            "unsatisfiable",
        ),
        (
            "c 1 heated seats / c 2 tow bar / c 3 sun roof / 1 0 / 2 3 0",
            "c 1 tow bar / c 2 sun roof / c 3 heated seats / -1 0 / 2 3 0",
            ["heated seats", "tow bar", "sun roof"],
            "solved",
        ),
        (
            "c varname 1 rain / c varname 2 sun / 1 0",
            "c varname 1 sun / c varname 2 rain / -1 0",
            ["rain", "sun"],
            "solved",
        ),
        ("c   1: a / c   2: b / 1 0", "c 1 b / c 2 a / -2 0", ["a", "b"], "unsatisfiable"),
        (
            "c 3 variables / c 1 A / c 2 B / 1 2 0 / 3 0",
            "c 3 variables / c 1 B / c 2 A / 1 2 0 / -3 0",
            ["A", "B"],
            "solved",
        ),
    ],
)
def test_each_tool_has_its_names_read(alice, bob, names, status):
    result, said, said_apart = everywhere(alice, bob)
    assert result.status == status and not said and not said_apart
    assert [result.names[number] for number in range(1, len(names) + 1)] == names
    assert result.report()["common_variables"] == len(names)


def test_an_operator_is_a_helper_with_a_warning():
    shares = "c 1 A / c 2 and / 1 0 / 2 0", "c 1 and / c 2 A / -1 0 / 2 0"
    result, said, said_apart = everywhere(*shares)
    assert result.status == "solved" and result.report()["common_variables"] == 1
    assert len(said_apart) == 2
    assert all("'and'" in text and "helpers=" in text for text in (said, *said_apart))
    assert everywhere(*shares, helpers="k!.*")[0].status == "unsatisfiable"


@pytest.mark.parametrize(
    ("form", "pattern"),
    [
        ("c {name} {number}", r"(?P<name>\S+) (?P<number>\d+)"),
        ("c {name} <-> {number}", r"^c (?P<name>.+) <-> (?P<number>\d+)$"),
        ("c var x{number} means {name}", r"(?P<number>\d+) means (?P<name>.*)"),
    ],
)
def test_a_form_that_we_do_not_know_is_pointed_out(form, pattern):
    def table(*names):
        return " / ".join(form.format(number=n, name=name) for n, name in enumerate(names, 1))

    shares = table("rain", "sun") + " / 1 0", table("sun", "rain") + " / -1 0"
    _, said, said_apart = everywhere(*shares)
    assert len(said_apart) == 2 and all("names=" in text for text in (said, *said_apart))
    result, said, said_apart = everywhere(*shares, names=pattern)
    assert result.status == "solved" and not said and not said_apart
    assert result.names == {1: "rain", 2: "sun"}
    assert partlll.solve(read_cnf("a.cnf", names=pattern)).names == result.names
    assert not run(partlll.solve, "a.cnf", "a.cnf")[1]  # one table, so one numbering


def test_a_pattern_for_names_must_have_its_groups_and_fit():
    path = saved("a.cnf", "c 1 A / 1 0")
    assert cli("solve", path, "--names", r"(\d+) (\w+)").exit_code == 2
    said = cli("solve", path, "--names", r"(?P<number>\d+)=(?P<name>\w+)").stderr
    assert "no comment fits --names" in said


@pytest.mark.parametrize(("hers", "his"), [("M.2", "M,2"), ("TOWBAR", "Towbar"), ('"Tür"', "tür")])
def test_names_that_look_alike_merge_only_on_request(hers, his):
    alice = f"c 1 PC / c 2 Disk / c 3 {hers} / 1 0 / 2 0 / 3 0"
    bob = f"c 1 Disk / c 2 PC / c 3 {his} / 1 0 / 2 0 / -3 0"
    result, said, said_apart = everywhere(alice, bob)
    assert result.status == "solved" and len(said_apart) == 2
    for text in (said, *said_apart):
        assert f"Alice's {hers!r} and Bob's {his!r}" in text and "fold_labels=True" in text
    assert "look alike, kept apart" in cli("solve", "a.cnf", "b.cnf").stderr
    result, said, said_apart = everywhere(alice, bob, fold_labels=True)
    assert result.core == [[3], [-3]] and "fold_labels" in result.reason
    assert not said and not said_apart


def test_a_prefix_is_set_aside():
    alice = "c 1 CONFIG_NET_A / c 2 CONFIG_NET_B / c 3 CONFIG_NET_C / 1 0"
    bob = "c 1 X / c 2 NET_B / c 3 NET_A / -3 0"
    assert "'CONFIG_NET_A' and Bob's 'NET_A'" in everywhere(alice, bob)[1]
    for shares in (alice, bob), (bob, alice):
        result = everywhere(*shares, fold_labels=True)[0]
        assert (result.status, result.report()["common_variables"]) == ("unsatisfiable", 2)


def test_a_look_that_a_file_has_twice_never_merges():
    alice, bob = "c 1 C / c 2 C++ / c 3 A / 2 0", "c 1 A / c 2 C / c 3 C# / -3 0"
    result, said, _ = everywhere(alice, bob, fold_labels=True)
    assert result.status == "solved" and "'C++' and Bob's 'C#'" in said and "several" in said


SPELLINGS = ["NET", "net", "N.E.T", "LOG", "Log", "TLS", "X_NET", "X_LOG", "X_TLS", "X_tls", "C+"]
tables = st.permutations(SPELLINGS).map(lambda names: names[:7])


@settings(max_examples=40)
@given(formulas, formulas, tables, tables, st.booleans(), st.sampled_from(["", "CONFIG_"]))
def test_two_sites_find_the_look_alikes_that_one_process_does(a, b, ours, theirs, folds, prefix):
    def text(names, clauses):
        lines = [f"c {number} {name}" for number, name in enumerate(names, 1)]
        return " / ".join([*lines, *(" ".join(map(str, [*c, 0])) for c in [*clauses, [7, -7]])])

    theirs = [prefix + name for name in theirs]
    result = everywhere(text(ours, a), text(theirs, b), fold_labels=folds)[0]
    if not folds:
        assert result.report()["common_variables"] == len({*ours} & {*theirs})


def test_unmatched_names_are_listed_on_request():
    files = DATA / "car-old.dimacs", DATA / "car-new.dimacs"
    ours, theirs = (set(partlll.solve(path).names.values()) for path in files)
    report = partlll.solve(*files, show_common=True).report()
    assert report["only_bob"] == sorted(theirs - ours) == ["SUNROOF"]
    assert report["only_alice"] == sorted(ours - theirs)
    assert "only Bob    'SUNROOF'" in cli("solve", *files, "--show-common").stderr
    alice, bob = threads(*files, only_bob={"show_common": True})
    assert bob.report()["peer_lacks"] == ["SUNROOF"] and "peer_lacks" not in alice.report()
    with pytest.warns(UserWarning, match="show_common=True has no effect"):
        partlll.solve([[1]], [[2]], show_common=True)


def test_each_side_gets_its_model_with_its_names():
    files = DATA / "car-old.dimacs", DATA / "car-new.dimacs"
    processes(files[:1], files[1:])
    for role, path in zip(("alice", "bob"), files, strict=True):
        written = Path(f"{role}.out").read_text()
        assert all(f"c {n} {name}\n" in written for n, name in partlll.solve(path).names.items())
        assert satisfies(model_of(written), CNF(from_file=path).clauses)
        assert cli("verify", path, f"{role}.out").exit_code == 0


def test_two_sites_that_each_ran_an_encoder():
    alice = [*CardEnc.atmost([1, 2, 3, 4], 2).clauses, [1], [2]]
    bob = CardEnc.atmost([4, 3, 2, 1], 2).clauses
    for result in partlll.solve(alice, bob), *threads(alice, bob, problem="sat", disclose=True):
        assert result.status == "unsatisfiable"
        assert "matched by number" in result.reason and "shared=" in result.reason
    whole = partlll.solve(alice, bob, shared=[1, 2, 3, 4])
    sides = threads(alice, bob, problem="sat", shared=range(1, 5), only_bob={"shared": "4,1-3"})
    assert all(result.solution[:4] == [1, 2, -3, -4] for result in (whole, *sides))
    assert satisfies(sides[1].solution, bob)
    assert partlll.verify(alice, whole, bob=bob, shared="1-4")
    assert partlll.verify(alice, *sides, bob=bob, shared="1-4")
    assert "shared" not in partlll.solve([[1], [-1]], [[2]]).reason


@settings(max_examples=60)
@given(formulas, formulas, st.sets(st.integers(1, 7)), st.data())
def test_renumbering_the_other_variables_never_changes_a_verdict(alice, bob, shared, data):
    def renumbered(clauses, numbers):
        others = sorted(set(range(1, 8)) - shared)
        new = dict(zip(others, numbers, strict=False))
        return [[new.get(abs(x), abs(x)) * (x // abs(x)) for x in clause] for clause in clauses]

    expected = "solved" if is_sat(alice + renumbered(bob, range(8, 15))) else "unsatisfiable"
    free = st.permutations(sorted(set(range(1, 12)) - shared))
    shares = [renumbered(clauses, data.draw(free)) for clauses in (alice, bob)]
    whole = partlll.solve(*shares, shared=shared, cross_check=False)
    sides = threads(*shares, problem="sat", shared=shared, disclose=True)
    assert {result.status for result in (whole, *sides)} == {expected}
    if expected == "solved":
        assert all(map(satisfies, (side.solution for side in sides), shares))
        assert all(sides[0].solution[n - 1] == sides[1].solution[n - 1] for n in shared)


def test_the_list_may_have_names_and_be_a_file(write):
    alice = saved("a.cnf", "c 1 p_{1,2} / c 2 B / c 3 aux1 / 1 0 / 2 0 / 3 0")
    bob = saved("b.cnf", "c 1 aux1 / c 2 p_{1,2} / c 3 B / -1 0 / 2 0 / -3 0")
    assert cli("solve", alice, bob, "--shared", "p_{1,2}", "--transcript", "t").exit_code == 10
    assert cli("replay", "t").exit_code == 0
    listed = write("common.txt", "# ours / p_{1,2} / aux1")
    assert cli("solve", alice, bob, "--shared", f"@{listed}").exit_code == 20
    for flags, status, cause in [
        (["--shared", f"@{listed}", "-o", listed], 1, "will not overwrite an input"),
        (["--shared", "@absent"], 1, "cannot read"),
        (["--shared", "B,Z"], 1, "a.cnf: --shared lists 'Z', but no variable"),
        (["--shared", "B,2"], 1, "twice"),
        (["--shared", "4-1"], 2, "empty range"),
        (["--shared", "0"], 2, "from 1"),
        (["--shared", "1"], 20, "which Alice calls 'p_{1,2}' and Bob 'aux1'"),
        (["--shared", "B", "--match-names"], 20, "--match-names has no effect"),
        (["--shared", "b", "--fold-labels"], 20, "as stated"),
    ]:
        result = cli("solve", alice, bob, *flags)
        assert result.exit_code == status and cause in " ".join(result.stderr.split())
    assert cli("solve", alice, "--shared", "1").exit_code == 1


@pytest.mark.parametrize("his", [None, [1, 3], list(range(1, 400, 2))])
def test_the_sites_must_list_the_same(his):
    for error in threads([[1]], [[2]], problem="sat", shared=[1, 2], only_bob={"shared": his}):
        assert isinstance(error, partlll.PeerError) and "differ in shared" in str(error)


def test_a_stored_list_never_names_a_file(write):
    settings = '{"version": 4, "problem": "sat", "settings": {"shared": "@common.txt"}}'
    write("common.txt", "1")
    for error in threads(*[saved("a.cnf", "1 0")] * 2, public=write("public.json", settings)):
        assert "lists '@common.txt'" in str(error)


WORDS = ["Car", "Tow bar", "Variable valve timing", "heated seats", "8086", "Features", "x[1]"]
REMARKS = ["features", "variables in total", "Generated by an exporter", "Car", "copies"]


@given(st.permutations(WORDS), st.integers(3, 7), st.data())
def test_a_remark_around_the_table_never_changes_the_names(words, count, data):
    names = dict(enumerate(words[:count], 1))
    numbers = st.integers(1, count) | st.integers(count + 1, 10**6) | st.just(0)
    remarks = st.lists(st.builds("c {} {}".format, numbers, st.sampled_from(REMARKS)), max_size=1)
    formula = CNF(from_clauses=[list(names)])
    formula.comments = table = [f"c {number} {name}" for number, name in names.items()]
    formula.comments = [*data.draw(remarks), *table, *data.draw(remarks)]
    assert partlll.solve(formula).names == names


def test_a_letter_that_this_python_lacks_is_refused_where_the_peer_may_have_it(write, monkeypatch):
    unknown = next(chr(n) for n in range(0xA7CB, 0xFDD1) if unicodedata.category(chr(n)) == "Cn")
    alice, bob = write("a.csv", f"u,v / {unknown}ara,Ben"), write("b.csv", "u,v / Ben,Cem")
    assert {side.status for side in threads(alice, bob)} == {"solved"}
    decode = partlll._network.frames.Hello.decode
    other = staticmethod(lambda payload: decode(payload)._replace(unicode="99.0.0"))
    monkeypatch.setattr(partlll._network.frames.Hello, "decode", other)
    ours, theirs = threads(alice, bob)
    assert "newer than this Python" in str(ours) and isinstance(theirs, partlll.PeerError)
    assert {side.status for side in threads(alice, bob, exact_labels=True)} == {"solved"}
