"""The CSV's columns stay where release 0.3.0 has them. New ones may only follow."""

import csv
import shutil
from pathlib import Path

import pytest
from support import ROOT, cli, measuring_with

import partlll
from partlll._experiments import columns, comparison, sweep, trials
from partlll._experiments.rows import OPTIONS, OUTCOME_COLUMNS, POINT

pytestmark = pytest.mark.filterwarnings("ignore:.*another protocol version")

# The headers that release 0.3.0 writes. They are a promise, so never edit them.
COMPARISON = """
    file problem seed solver verdict verified bits charged handover_bits rounds resamplings
    disclosed colors seconds peak_mb note solver_version variable_count delta lambda guaranteed
    bound_bits bound_rounds floor_bits floor_estimated eps budget allowed_colors split
    alice_share disclose coins private_variables max_degree unknown_degree palettes xi load
    max_bits cross_check timeout code protocol_version disagreement
"""
SWEEP = """
    instance size width degree ratio list_size exponent eps budget allowed_colors split solver
    problem alice_share disclose coins private_variables max_degree unknown_degree palettes xi
    load max_bits cross_check timeout digest code seed verdict verified bits charged
    handover_bits rounds resamplings disclosed colors seconds note solver_version variable_count
    delta lambda guaranteed bound_bits bound_rounds floor_bits floor_estimated protocol_version
"""
STORED_BY_FIRST = """
    instance size width degree ratio list_size exponent eps split solver problem digest
    alice_share disclose timeout seed verdict verified bits charged handover_bits rounds
    resamplings disclosed colors seconds note budget code protocol_version allowed_colors coins
    private_variables max_degree unknown_degree palettes xi load max_bits cross_check
    solver_version variable_count delta lambda guaranteed bound_bits bound_rounds floor_bits
    floor_estimated
"""
STORED_BY_SECOND = """
    instance size width degree ratio list_size exponent eps budget split solver problem digest
    code alice_share disclose timeout seed verdict verified bits charged handover_bits rounds
    resamplings disclosed colors seconds note protocol_version allowed_colors coins
    private_variables max_degree unknown_degree palettes xi load max_bits cross_check
    solver_version variable_count delta lambda guaranteed bound_bits bound_rounds floor_bits
    floor_estimated
"""
OLD_SWEEPS = {"v1/sweep.jsonl": STORED_BY_FIRST, "sweeps/protocol-2.jsonl": STORED_BY_SECOND}
REGULAR = {"family": "regular", "size": 20, "seeds": 1}


@pytest.fixture(autouse=True)
def files(in_tmp, write, monkeypatch):
    for module in (sweep, comparison):
        monkeypatch.setattr(module, "measure_all", measuring_with(trials.measure))
    write("good.cnf", "p cnf 2 1 / 1 2 0")
    write("bad.cnf", "p cnf 2 1 / 1 x 0")
    write("worse.cnf", "p cnf")


def header(text):
    return next(csv.reader(text.splitlines()))


def assert_begins_with(text, promised):
    assert header(text)[: len(promised.split())] == promised.split()


@pytest.mark.parametrize(
    "inputs",
    [
        "good.cnf",
        "good.cnf --rules naive --max-bits 99 --private-variables",
        "bad.cnf good.cnf",
        "bad.cnf worse.cnf",
    ],
)
def test_the_header_is_the_same_whatever_ran(inputs):
    words = [*inputs.split(), "--rules", "auto", "--seeds", 1]
    assert_begins_with(
        cli("compare", *words, "--solvers", "none", "--as", "csv").stdout, COMPARISON
    )
    assert_begins_with(cli("sweep", *words, "--csv", "-").stdout, SWEEP)


def test_a_stored_sweep_has_the_header_of_a_fresh_one():
    for rows in (partlll.sweep(degree=3, output="s", **REGULAR), partlll.sweep(output="s")):
        assert_begins_with(rows.text("csv"), SWEEP)


@pytest.mark.parametrize("name", OLD_SWEEPS)
def test_the_first_row_decides_where_old_and_new_rows_meet(name):
    shutil.copy(ROOT / "tests" / "stored" / name, "s")
    old_first = partlll.sweep(degree=[3, 4], output="s", **REGULAR)
    new_first = partlll.sweep(degree=[4, 3], output="s", **REGULAR)
    assert_begins_with(partlll.sweep(output="s").text("csv"), OLD_SWEEPS[name])
    assert_begins_with(old_first.text("csv"), OLD_SWEEPS[name])
    assert_begins_with(new_first.text("csv"), SWEEP)


@pytest.mark.parametrize("name", OLD_SWEEPS)
def test_a_future_column_comes_last_in_old_rows_too(name, monkeypatch):
    Path("s").write_bytes((ROOT / "tests" / "stored" / name).read_bytes())
    today = header(partlll.sweep(output="s").text("csv"))
    monkeypatch.setattr(columns, "SWEEP_COLUMNS", (*columns.SWEEP_COLUMNS, "future"))
    assert header(partlll.sweep(output="s").text("csv")) == [*today, "future"]


def test_all_that_a_run_records_has_a_column():
    assert {*OPTIONS, *OUTCOME_COLUMNS} <= {*columns.COMPARISON_COLUMNS}
    assert {*POINT, *OUTCOME_COLUMNS} - {*columns.SWEEP_COLUMNS} == {"peak_mb"}
