"""Memory follows the variables that occur, however many the header declares."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, formulas, model_of, read_json, satisfies

import partlll
from partlll._instances.assignment import model_values
from partlll._instances.formula import Formula, Occurring
from partlll._rows import Rows
from partlll.formats._readers import model
from partlll.formats._text.reading import Reading

DECLARED = 300_000
SPARSE = f"p cnf {DECLARED} 3 / {DECLARED} 0 / -{DECLARED} 77 0 / -77 -5000 0"


def test_the_model_names_every_declared_variable(write, in_tmp):
    path = write("f.cnf", SPARSE)
    result = cli("solve", path, "--report", "r.json")
    literals, report = model_of(result.stdout), read_json("r.json")
    assert [abs(literal) for literal in literals] == list(range(1, DECLARED + 1))
    assert [literal for literal in literals if literal > 0] == [77, DECLARED]
    assert max(map(len, result.stdout.splitlines())) <= 78
    assert (report["variables"], report["occurring_variables"]) == (DECLARED, 3)
    assert report["occurring_set_is_public"] and "is public" in " ".join(result.stderr.split())
    assert cli("verify", path, write("m", result.stdout.encode())).exit_code == 0


def test_messages_use_the_numbers_of_the_input(write):
    result = cli("verify", write("f.cnf", SPARSE), write("m", f"v {DECLARED} -77 0"))
    assert f"clause 2 is not satisfied: -{DECLARED} 77" in result.stderr
    records = []
    partlll.solve(
        [[DECLARED], [77]], [[DECLARED], [77]], strategy="handover", on_message=records.append
    )
    assert {tuple(c) for record in records for c in record["constraints"]} == {(77,), (DECLARED,)}


def test_shares_keep_the_numbers_of_the_input(write, in_tmp):
    assert cli("split", write("f.cnf", SPARSE), "--out", "d", "--split", "halves").exit_code == 0
    lines = Path("d/alice.cnf").read_text().splitlines()
    assert lines[1:] == [f"p cnf {DECLARED} 2", f"{DECLARED} 0", f"-{DECLARED} 77 0"]
    assert Path("d/public.json").stat().st_size < 1000


@pytest.mark.parametrize(
    "command", ["analyze f", "split f --out d", "verify f m", "solve f -o out"]
)
def test_memory_does_not_follow_the_header(write, in_tmp, command):
    def peak(declared):
        write("f", f"p cnf {declared} 1 / {declared} 0"), write("m", f"v {declared} 0")
        tracemalloc.start()
        try:
            assert cli(*command.split()).exit_code in (0, 10)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    cli(*command.replace("f", str(write("warm", SPARSE)), 1).split())  # loads the modules
    # The reader of models reserves a byte for each variable, but touches only what it reads.
    assert peak(4_000_000) - peak(1_000_000) < 1.5 * 3_000_000


@given(formulas, st.integers(0, 99))
def test_a_compact_formula_has_the_models_of_the_one_given(clauses, seed):
    spread = [[literal * 40_000 for literal in clause] for clause in clauses]
    formula = Formula.of(DECLARED, Rows.of(spread)).compacted()
    assert isinstance(formula.labels, Occurring) and list(formula.given_clauses()) == spread
    assert list(formula.labels) == sorted({abs(each) for clause in spread for each in clause})
    values = np.random.default_rng(seed).integers(0, 2, len(formula.labels))
    literals = [
        label if value else -label for label, value in zip(formula.labels, values, strict=True)
    ]
    assert (formula.violation(values) is None) == satisfies(literals, spread)
    assert np.array_equal(model_values(np.array(literals, int), formula), values)


def test_ordinary_formulas_stay_as_they_are():
    for count, clauses in [(1000, [[1]]), (400_000, [[1, 2]] * 60_000)]:
        formula = Formula.of(count, Rows.of(clauses))
        assert formula.compacted() is formula


@pytest.mark.parametrize("count", [0, 1, 37, 38, 39, 76, 200])
def test_models_are_written_and_read_in_pieces(tmp_path, monkeypatch, count):
    monkeypatch.setattr(model, "_LINES_AT_ONCE", 2)
    monkeypatch.setattr(model, "_BYTES_AT_ONCE", 16)
    formula, path = Formula.of(count, Rows.of([])), tmp_path / "model"
    values = np.random.default_rng(count).integers(-1, 2, count)
    text = b"s SATISFIABLE\n" + b"".join(model.format_model(values, formula.labels))
    expected = [(place + 1) * (2 * value - 1) for place, value in enumerate(values) if value >= 0]
    assert model_of(text.decode()) == expected
    path.write_bytes(text)
    assert np.array_equal(list(model.read_models(str(path), formula, Reading())), [values])
    path.write_bytes(text + b"v 1x\n")
    with pytest.raises(partlll.InputError, match=f"line {len(text.splitlines()) + 1}: expected"):
        list(model.read_models(str(path), formula, Reading()))
