"""Options are declared once, spelled by each front end, and never ignored."""

import ast
import inspect
import json
import pickle
import re
import traceback
import warnings
from pathlib import Path

import pytest
from support import DATA, ROOT, cli, satisfies
from two_sites import threads

import partlll
from partlll._choices import Task
from partlll._runs.options import options_of

CUT = "p cnf 2 3 / 1 0 / 2 0"


def test_advice_names_a_keyword_that_the_function_takes(write):
    path = write("cut--short=1.cnf", CUT)
    with pytest.raises(partlll.InputError, match="; relaxed=True reads") as caught:
        partlll.solve(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.options == {"relaxed": True} and str(path) in str(error)
    with pytest.warns(UserWarning, match="declares 3"):
        assert partlll.solve(path, **error.options).solution == [1, 2]
    said = cli("solve", path).stderr
    assert "; --relaxed reads" in said and str(path) in said


@pytest.mark.parametrize("name", ["run--final.cnf", "{relaxed=True} --format x.cnf"])
def test_a_file_name_is_never_rewritten(in_tmp, name):
    with pytest.raises(partlll.InputError, match=re.escape(name)) as caught:
        partlll.verify(name, [1])
    assert caught.value.options == {}


def test_python_callers_get_plain_strings():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = partlll.hypercolor([[1]], [[1, 2]], split="random")
    with pytest.raises(partlll.InputError) as error:
        partlll.solve([[1]], seed=-1)
    texts = [result.reason, result.report()["reason"], caught[0].message.args[0], str(error.value)]
    assert set(map(type, texts)) == {str} and "min_size=2" in result.reason


def test_every_option_in_a_message_exists():
    functions = [partlll.party, partlll.sweep, partlll.generate, partlll.replay, partlll.verify]
    known = {name for each in functions for name in inspect.signature(each).parameters}
    known |= options_of(Task.READ).keys()
    named = set()
    for path in (*ROOT.glob("partlll/**/*.py"), *ROOT.glob("formats/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "phrase"
            if is_call and isinstance(node.args[0], ast.Constant):
                named.update(re.findall(r"\{([a-z_]+)", node.args[0].value))
    assert len(named) > 25 and named <= known


@pytest.mark.parametrize(
    ("command", "only_flags"),
    [
        ("solve", "proof core write_public"),
        ("edgecolor", "write_public"),
        ("hypercolor", "write_public"),
        ("listcolor", "write_public"),
        ("party", "core"),
        ("split", ""),
        ("verify", ""),
        ("analyze", "json"),
        ("compare", "as x y"),
        ("sweep", "as table csv x y"),
    ],
)
def test_each_flag_is_a_keyword(command, only_flags):
    """Those for output are methods of the result instead."""
    listed = re.findall(
        r"(?m)^  (?:-\w, )?--([a-z-]+)", cli(command, "--help").stdout.split("Arguments:")[1]
    )
    flags = {flag.replace("-", "_") for flag in listed}
    flags -= {
        "help",
        "quiet",
        "output",
        "report",
        "transcript",
        "plot",
        "figure",
        *only_flags.split(),
    }
    assert (
        len(flags) > 8 and flags <= inspect.signature(getattr(partlll, command)).parameters.keys()
    )


def test_the_defaults_in_a_signature_are_the_real_ones():
    defaults = inspect.signature(partlll.edgecolor).parameters.values()
    keywords = {each.name: each.default for each in defaults if each.kind is each.KEYWORD_ONLY}
    spelled = partlll.edgecolor(DATA / "small.col", **keywords | {"seed": 1}).report()
    assert spelled | {"seconds": 0} == partlll.edgecolor(DATA / "small.col", seed=1).report() | {
        "seconds": 0
    }


def test_a_keyword_that_a_function_never_takes_is_a_type_error():
    with pytest.raises(TypeError, match="eps"):
        partlll.solve(DATA / "sparse.cnf", eps=1)


def test_split_writes_what_the_command_does(in_tmp):
    files = partlll.split(DATA / "meetings.csv", out="py", multigraph=True, annotate=True, seed=3)
    cli("split", DATA / "meetings.csv", "--out", "sh", "--multigraph", "--annotate", "--seed", 3)
    assert files.seed == 3
    assert all(path.read_bytes() == Path("sh", path.name).read_bytes() for path in files[:3])


def test_split_takes_python_values(in_tmp):
    clauses = [[1, 2], [-1, 3], [-3], [2, 4]]
    files = partlll.split(clauses, out="d", split="alternate")
    assert json.loads(files.public.read_text())["variables"] == 4
    alice, _ = threads(files.alice, files.bob, public=files.public)
    assert satisfies(alice.solution, clauses)
    with pytest.raises(partlll.InputError, match="as text"):
        partlll.split([(1, "1"), (1, 2)], out="e")


def test_a_result_is_saved_as_the_command_writes_it(in_tmp):
    Path("games.csv").write_bytes((DATA / "meetings.csv").read_bytes())
    result = partlll.edgecolor("games.csv", multigraph=True, annotate=True, seed=1)
    result.save("days.csv")
    written = cli("edgecolor", "games.csv", "--multigraph", "--annotate", "--seed", 1).stdout
    assert Path("days.csv").read_text() == written == result.text()
    with pytest.raises(partlll.InputError, match="will not overwrite an input"):
        result.save("games.csv")
    with pytest.raises(partlll.InputError, match="no solution"):
        partlll.solve([[1], [-1]]).text()


def test_the_path_to_the_loop_is_the_documented_one():
    stacks = []
    partlll.solve([[1]], on_message=lambda _: stacks.append(traceback.extract_stack()))
    names = [frame.name for frame in stacks[0]]
    path = names[names.index("solve") : names.index("converse") + 1]
    shown = re.findall(r"(?m)^ *(?:└ )?(\w+) +_\w+/", (ROOT / "docs/architecture.md").read_text())
    assert path == shown == ["solve", "run", "play", "converse"]
