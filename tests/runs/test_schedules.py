"""Timetables as people keep them: slots with names, absences, fixed lessons, last week's plan."""

import csv
import json
import random
import shutil
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import DATA, cli, is_proper, read_json
from two_sites import processes, threads

import partlll
from benchmarks.colleges import college
from benchmarks.schedules import add_absence, plan_week

pytestmark = [pytest.mark.usefixtures("in_tmp"), pytest.mark.filterwarnings("ignore::UserWarning")]
WEEK = ["--columns", "class,teacher", "--multigraph", "--slots", "slots.csv"]
PLAN = ["--annotate", "--keep", "Day,Period"]
FIXED = ["--fixed", "Fixed day,Fixed period"]
HEADING = "class,teacher,Day,Period"


@pytest.fixture
def samples(in_tmp):
    shutil.copytree(DATA / "college", in_tmp, dirs_exist_ok=True)


@pytest.fixture
def slots(write):
    write("slots.csv", "Day,Period / Mon,1 / Mon,2 / Tue,1 / Tue,2")


def load(name):
    if name.endswith(".xlsx"):
        return pd.read_excel(name, dtype=str).fillna("").to_dict("records")
    with Path(name).open(newline="") as file:
        return list(csv.DictReader(file))


def check_week(tables, absences):
    rows = [row for table in tables for row in load(table)]
    times = [(row["Day"], row["Period"]) for row in rows]
    assert is_proper([(row["class"], row["teacher"]) for row in rows], times)
    assert {*times} <= {tuple(row.values()) for row in load("slots.csv")}
    away = {tuple(row.values()) for table in absences for row in load(table)}
    for row, time in zip(rows, times, strict=True):
        assert (row["teacher"], *time) not in away
        assert (row.get("Fixed day", ""), row.get("Fixed period", "")) in (("", ""), time)
    return rows


def said(result):
    return " ".join(result.stderr.split())


def test_a_workbook_is_planned_and_then_changed(samples):
    book = openpyxl.Workbook()
    book.active.title = "Week"
    for row in csv.reader(Path("north.csv").read_text().splitlines()):
        book.active.append([cell or None for cell in row])
    book.create_sheet("Notes").append(["keep me"])
    book.save("north.xlsx")
    pd.read_csv("north-away.csv").to_excel("away.xlsx", index=False)

    def plan(ours, theirs, target):
        alice = [ours, "--barred", "away.xlsx", "-o", f"{target}.xlsx"]
        bob = [theirs, "--barred", "south-away.csv", "-o", f"{target}.csv"]
        ends = processes(alice, bob, [*WEEK, *PLAN, *FIXED])
        assert [end.status for end in ends] == [0, 0], ends
        return ends, check_week([f"{target}.xlsx", f"{target}.csv"], ["away.xlsx", bob[2]])

    _, before = plan("north.xlsx", "south.csv", "first")
    lesson = next(row for row in before if row["teacher"] == "T1" and not row["Fixed day"])
    with Path("south-away.csv").open("a") as file:
        print(lesson["teacher"], lesson["Day"], lesson["Period"], sep=",", file=file)
    (alice, _), after = plan("first.xlsx", "first.csv", "second")
    for old, new in zip(before, after, strict=True):
        slot = f"{old['Day']} {old['Period']}"
        assert new["moved_from"] == ("" if slot == f"{new['Day']} {new['Period']}" else slot)
    moved = [read_json(f"{role}.json")["moved"] for role in ("alice", "bob")]
    assert 1 <= sum(moved) == sum(bool(row["moved_from"]) for row in after) <= 8
    assert f"moved {moved[0]} of the" in alice.said and "revealed" in alice.said
    assert list(after[0]) == list(before[0])
    assert openpyxl.load_workbook("second.xlsx").sheetnames == ["Week", "Notes"]
    assert cli("replay", "alice.transcript", "-v").exit_code == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_college(seed):
    (week := college(seed)).write(Path())
    alice, bob = plan_week(Path(), "", "-1", seed)
    assert alice.bits <= 2500 and alice.disclosed == bob.disclosed == 0
    plan_week(Path(), "-1", "-2", seed + 1)
    assert load("north-2.csv") == load("north-1.csv") and load("south-2.csv") == load("south-1.csv")
    add_absence(week, Path(), "-1", random.Random(seed))
    sides = plan_week(Path(), "-1", "-2", seed)
    assert 1 <= sum(side.report()["moved"] for side in sides) <= 8
    check_week(["north-2.csv", "south-2.csv"], ["north-away.csv", "south-away.csv"])


def test_the_printed_seeds_repeat_a_run(samples):
    keywords = {"columns": "class,teacher", "multigraph": True, "slots": "slots.csv"}
    first = threads("north.csv", "south.csv", **keywords, keep="Day,Period")
    alices, bobs = ({"seed": side.report()["seed"]} for side in first)
    again = threads(
        "north.csv", "south.csv", **keywords, keep="Day,Period", only_alice=alices, only_bob=bobs
    )
    assert [side.text() for side in again] == [side.text() for side in first]


@pytest.mark.parametrize("more", [[], ["--id", "id"], ["--bipartite"]])
@pytest.mark.parametrize("keeps", [True, False])
def test_counted_rows_stay_as_many(write, slots, more, keeps):
    write(
        "0.csv", "id,class,teacher,lessons,Day,Period / x,7a,Ada,3,, / y,7b,Ada,1,, / z,7b,Ben,0,,"
    )
    flags = [*WEEK, "--count", "lessons", *more, "--seed", 1]
    for turn in range(3):
        plan = PLAN if keeps else ["--annotate"]
        result = cli("edgecolor", f"{turn}.csv", *flags, *plan, "-o", f"{turn + 1}.csv")
        assert result.exit_code == 0, result.stderr
        assert Counter(row["id"] for row in load(f"{turn + 1}.csv")) == {"x": 3, "y": 1, "z": 1}
        assert cli("verify", "0.csv", f"{turn + 1}.csv", *flags[:-2]).exit_code == 0
    assert not keeps or load("3.csv") == load("1.csv")


def test_a_bar_follows_its_column(write, slots):
    """Both schools have a class 7a, and only North's is away."""
    write("a.csv", "class,teacher,lessons,Day,Period / 7a,Ada,1,,")
    write("b.csv", "class,teacher,lessons,Day,Period / 7a,Ben,4,,")
    write("away.csv", "7a,Mon,1 / 7a,Mon,2 / 7a,Tue,2")
    flags = [*WEEK, *PLAN, "--own", "class", "--count", "lessons", "--bipartite"]
    ends = processes(["a.csv", "--barred", "away.csv"], ["b.csv"], flags)
    assert [end.status for end in ends] == [0, 0], ends
    assert [(row["Day"], row["Period"]) for row in load("alice.out")] == [("Tue", "1")]
    assert len(load("bob.out")) == 4


@pytest.mark.parametrize(
    "away",
    [
        "Ada,Mon,1 / Ada,Mon,2 / Ada,Tue,2",
        "Period;Day;Who / 1;mon;ada / 2.0;MON;ADA  / 2;Tue;Ada",
        "Absences / teacher\tDay\tPeriod\twhy / Ada\tMon\t1\till / Ada\tMon\t2\t / Ada\tTue\t2\t",
        "Ada,Mon 1 / Ada,Mon 2 / Ada,Tue 2",
    ],
)
def test_absences_are_read_like_any_table(write, slots, away):
    write("week.csv", "class,teacher / 7a,Ada")
    result = cli("edgecolor", "week.csv", *WEEK, "--barred", write("away.csv", away))
    assert result.stdout == "7a\tAda\tTue\t1\n" and "slip" not in result.stderr


@pytest.mark.parametrize(
    ("week", "away", "flags", "status", "message"),
    [
        ("7a,Ada,Sun,1", "", ["--keep", "3,4"], 1, "week.csv: line 2: 'Sun 1' is no slot"),
        ("7a,Ada,,", "Ada,Mon,1 / Ada,Mon,9", [], 1, "away.csv: line 2: 'Mon 9' is no slot"),
        ("7a,Ada,Mon,", "", ["--fixed", "3,4"], 1, "line 2: 'Mon' is no slot"),
        ("7a,Ada,,", "Eve,Mon,1", [], 0, "no edge here: 'Eve'"),
        ("7a,Ada,,", "", ["--fixed", "When"], 1, "'When'"),
        ("7a,Ada,,", "", ["--budget", 5], 2, "--slots has 4 rows"),
        ("7a,Ada,,", "", ["--method", "disjoint"], 1, "cannot honor"),
        ("7a,Ada,,", "Ada,Mon,1", ["-o", "away.csv"], 1, "away.csv"),
        ("7a,Ada,,", "", ["-o", "slots.csv"], 1, "slots.csv"),
        ("Ada,Ben,, / Ben,Ada,,", "Ada,Mon,1", ["--bipartite"], 1, "'Ada' fits two"),
        (
            *("7a,Ada,Mon,1 / 7b,Ada,Mon,1", "", ["--keep", "Day,Period"], 0),
            "line 3: 'Ada' has Mon 1 here and in line 2",
        ),
        (
            *("7a,Ada,Mon,1 / 7b,Ada,Mon,1", "", ["--fixed", "Day,Period"], 20),
            "'Ada' has two meetings that are fixed at Mon 1: '7a' with 'Ada', and '7b' with 'Ada'",
        ),
        (
            *("7a,Ada,Mon,1", "Ada,Mon,1", ["--fixed", "Day,Period"], 20),
            "'7a' with 'Ada' is fixed at Mon 1, which is barred for 'Ada'",
        ),
        (
            *("7a,Ada,, / 7a,Ada,, / 7b,Ada,,", "Ada,Mon,1 / Ada,Mon,2 / Ada,Mon,2", [], 20),
            "'Ada' has 3 meetings, but only 2 of the 4 slots are not barred",
        ),
    ],
)
def test_what_is_wrong_is_named(write, slots, week, away, flags, status, message):
    write("week.csv", f"{HEADING} / {week}")
    barred = ["--barred", write("away.csv", away).name] if away else []
    result = cli("edgecolor", "week.csv", *WEEK, *barred, *flags)
    assert result.exit_code == status and message in said(result)


@pytest.mark.parametrize(
    ("ours", "theirs", "away", "reasons"),
    [
        (
            *("7a,Ada,Mon,1", "8a,Ada,Mon,1", {}),
            ["'7a' with 'Ada' is fixed at Mon 1, where the peer", "'8a' with 'Ada' is fixed at"],
        ),
        (
            *("7a,Ada,Mon,1", "8a,Ben,,", {"ada": ["Mon 1"]}),
            ["which the peer has barred for 'Ada'", "Mon 1 is barred for 'ada', but the peer"],
        ),
        (
            *("7a,Ada,, / 7b,Ada,,", "8a,Ada,,", {"Ada": [("Mon", 1), ("Tue", 1)]}),
            ["'Ada' has 3 meetings, but only 2 of the 4", "1 of the meetings are here, and 2 at"],
        ),
        (
            *("7a,Ada,,", "8a,Ben,Mon,1 / 8b,Ben,Mon,1", {}),
            ["the peer says that its share alone has no schedule", "'Ben' has two meetings"],
        ),
    ],
)
def test_a_conflict_between_sites_is_named(write, slots, ours, theirs, away, reasons):
    files = write("a.csv", f"{HEADING} / {ours}"), write("b.csv", f"{HEADING} / {theirs}")
    keywords = {"multigraph": True, "slots": "slots.csv", "fixed": "Day,Period"}
    sides = threads(*files, columns="class,teacher", **keywords, only_bob={"barred": away})
    for side, reason in zip(sides, reasons, strict=True):
        assert side.status == "unsatisfiable" and reason in side.reason


def test_a_damaged_export_is_noticed(write, slots):
    week = ["edgecolor", write("week.csv", "class,teacher / 7a,Ada"), *WEEK]
    assert "lists no absence" in cli(*week, "--barred", write("away.csv", b"")).stderr
    write("slots.csv", "Day,Period / Mon,1 / Mon,2 / Total,3")
    assert "line 4: 'Total' is no slot" in cli(*week).stderr


def test_an_edge_that_both_may_hold_is_no_conflict():
    sides = threads(
        [("a", "b")], [("a", "b")], problem="edgecolor", fixed={("a", "b"): 1}, budget=3
    )
    assert all(side.status == "unknown" and "common_edges" in side.reason for side in sides)


def test_a_conflict_that_counting_misses_is_unknown():
    """Three classes have the same two slots left for their one teacher."""
    barred = {group: [2, 3] for group in "abc"}
    keywords = {"problem": "edgecolor", "budget": 4, "barred": barred}
    sides = threads([("a", "T"), ("b", "T")], [("c", "T")], **keywords)
    assert [side.status for side in sides] == ["unknown", "unknown"]
    assert sides[0].report()["disputed"] == ["T"]
    whole = partlll.edgecolor([(group, "T") for group in "abc"], budget=4, barred=barred, seed=1)
    assert whole.status == whole.report()["cross_check"] == "unsatisfiable"


@pytest.mark.parametrize(
    ("alices", "bobs", "message"),
    [
        ({"barred": {}}, {}, "which vertices both have"),
        ({"slots": ["Mon", "Tue"]}, {"slots": ["Tue", "Mon"]}, "same slots"),
    ],
)
def test_sites_must_agree(alices, bobs, message):
    sides = threads([(1, 2)], [(2, 3)], problem="edgecolor", only_alice=alices, only_bob=bobs)
    assert all(isinstance(side, partlll.PartlllError) and message in str(side) for side in sides)


@pytest.mark.parametrize("public", [None, {"vertices": [1, 2, 3, 4], "max_degree": 2}])
def test_a_bar_binds_a_peer_who_only_shows_what_is_common(write, public):
    if public:
        public = write("public.json", json.dumps({"version": 3, "problem": "edgecolor"} | public))
    own = {"only_alice": {"barred": {2: [0], 3: [1]}}, "only_bob": {"show_common": True}}
    alice, bob = threads([(1, 2)], [(2, 3)], problem="edgecolor", budget=3, public=public, **own)
    assert (alice.solution, bob.solution) == ({(1, 2): 1}, {(2, 3): 2})
    assert sum(record["bits"] for record in partlll.replay(bob.transcript())) == bob.bits


def test_verify_holds_a_plan_to_its_terms(write, slots):
    write("week.csv", f"{HEADING} / 7a,Ada,Mon,1 / 7b,Ada,,")
    write("away.csv", "Ada,Tue,2")
    flags = [*WEEK, "--fixed", "Day,Period", "--barred", "away.csv"]
    for first, second, message in [
        ("Mon\t1", "Tue\t1", "valid"),
        ("Mon\t2", "Tue\t1", "fixed at Mon 1"),
        ("Mon\t1", "Tue\t2", "barred"),
        ("Mon\t1", "Sun\t2", "line 2"),
    ]:
        plan = write("plan.tsv", f"7a\tAda\t{first} / 7b\tAda\t{second}")
        result = cli("verify", "week.csv", plan, *flags)
        assert result.exit_code == (message != "valid") and message in result.output


def test_compare_gives_every_solver_the_terms(write):
    write("star.txt", "a T / b T / c T")
    write("away.txt", "a 2 / b 2 / c 2")
    result = cli("compare", "star.txt", "--budget", 3, "--barred", "away.txt", "--as", "json")
    verdicts = {row["solver"]: row["verdict"] for row in json.loads(result.stdout)["rows"]}
    assert "unsatisfiable" in verdicts.values() and "solved" not in verdicts.values()


@pytest.mark.parametrize("form", [list, nx.Graph, np.array, pd.DataFrame])
def test_pythons_own_forms(form):
    edges = [(0, 1), (1, 2), (2, 3)]
    terms = {"barred": {1: {"am"}}, "fixed": {(2, 1): "pm"}, "keep": {(2, 3): "am", (0, 1): "pm"}}
    result = partlll.edgecolor(form(edges), slots=["am", "noon", "pm"], **terms)
    found = result.solution
    assert list(found.values() if isinstance(found, dict) else found) == ["noon", "pm", "am"]
    assert result.report()["moved"] == 1
    terms.pop("keep")
    assert partlll.verify(form(edges), found, slots=["am", "noon", "pm"], **terms)
    with pytest.raises(partlll.InputError, match="no edge here"):
        partlll.edgecolor(form(edges), fixed={(0, 3): 1})


def test_all_of_a_long_week_is_in_use():
    result = partlll.edgecolor([(0, n) for n in range(1, 9)], budget=1000, barred={0: range(990)})
    assert min(result.solution.values()) >= 990
    pairs = [(2 * n, 2 * n + 1) for n in range(200)]
    days = partlll.edgecolor(
        pairs, slots=["Mon", "Tue", "Wed", "Thu", "Fri"], seed=1
    ).solution.values()
    assert min(Counter(days).values()) > 20


def test_the_grid_has_people_and_slots(samples):
    flags = [*WEEK, *FIXED, "--barred", "north-away.csv", "--plot", "week.svg"]
    assert cli("edgecolor", "north.csv", *flags).exit_code == 0
    assert all(word in Path("week.svg").read_text() for word in ("NT1", "Fri", "barred", "fixed"))
