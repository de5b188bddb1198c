"""Workbooks as spreadsheets save them, and as openpyxl reads and writes them."""

import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from support import cli

import partlll
from partlll import InputError
from partlll.formats import read_graph

pytestmark = pytest.mark.usefixtures("in_tmp")
ROWS = [("home", "away", "note"), ("Ash", "Elm", "x"), ("Elm", "Oak", "y")]


def book(rows=ROWS, change=lambda sheet: None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    workbook.save("t.xlsx")
    return "t.xlsx"


def edited(path, old, new):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile("edited.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return "edited.xlsx"


def edges(path):
    labels, pairs = read_graph(path)
    return [(labels[u], labels[v]) for u, v in pairs.tolist()]


def annotated(path):
    run = cli("edgecolor", path, "--annotate", "-o", "out.xlsx")
    assert run.exit_code == 0 and cli("verify", path, "out.xlsx").exit_code == 0
    return openpyxl.load_workbook("out.xlsx", rich_text=True).active, " ".join(run.stderr.split())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
            "Strict Open XML",
        ),
        (b"worksheets/sheet1.xml", b"worksheets/sheet9.xml", "a sheet is missing"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--annotate", "-o", "out.xlsx"]])
def test_a_sheet_that_cannot_be_read_is_no_empty_graph(old, new, cause, flags):
    path = book(change=lambda sheet: sheet.parent.create_sheet().append(["a", "b"]))
    run = cli("edgecolor", edited(path, old, new), *flags)
    assert run.exit_code == 1 and cause in " ".join(run.stderr.split())


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NAME?", "#DIV/0!"])
def test_an_error_value_as_an_end_is_pointed_out(error):
    with pytest.warns(UserWarning, match="may mean 'missing'"):
        assert edges(book([*ROWS, (error, "Ash")]))[-1] == (error, "Ash")


def test_escapes_are_decoded():
    rows = [ROWS[0], ("Ash_x000D_\n", "Elm_x000D_\nPark"), ("Ash", "_x005F_x0041_")]
    assert edges(book(rows)) == [("Ash", "Elm Park"), ("Ash", "_x0041_")]


@pytest.mark.parametrize("label", ["a\rb", "a\r\nb", "a\nb", "_x000D_"])
@pytest.mark.parametrize("name", ["out.xlsx", "out.tsv"])
def test_our_own_output_verifies(label, name):
    graph = [(label, "c"), ("c", "d")]
    partlll.edgecolor(graph).save(name)
    assert partlll.verify(graph, name)


def test_the_colors_go_past_cells_that_are_merged_sideways():
    sheet, _ = annotated(book(change=lambda sheet: sheet.merge_cells("C2:E2")))
    assert sheet["F1"].value == "color" and {sheet["F2"].value, sheet["F3"].value} <= {0, 1, 2}
    assert sheet["C2"].value == "x"


def test_a_copy_keeps_styled_text_and_names_what_it_loses():
    def change(sheet):
        sheet["C2"] = CellRichText(TextBlock(InlineFont(strike=True), "old"), " new")
        (chart := BarChart()).add_data(Reference(sheet, 1, 1, 1, 3))
        sheet.add_chart(chart)

    sheet, said = annotated(book(change=change))
    assert sheet["C2"].value[0].font.strike and "may lose its charts" in said
    assert "may lose" not in annotated(book())[1]
    with zipfile.ZipFile(book(), "a") as archive:
        archive.writestr("xl/media/image1.emf", b"")
    assert "may lose its pictures" in annotated("t.xlsx")[1]


def test_rows_that_look_deleted_are_read_with_a_notice():
    def change(sheet):
        sheet.row_dimensions[2].hidden, sheet["A3"].font = True, Font(strike=True)

    with pytest.warns(UserWarning) as caught:
        assert edges(book(change=change)) == [("Ash", "Elm"), ("Elm", "Oak")]
    hidden, struck = (str(warning.message) for warning in caught)
    assert "row 2 is hidden" in hidden and "row 3 has text that is struck out" in struck


@pytest.mark.parametrize("rest", ["x" * 140_000, "\ufffe", "\uffff", "x," * 16_400 + "x"], ids=len)
def test_what_a_workbook_cannot_hold_is_refused(write, rest):
    table = write("t.csv", f"home,away,note / Ash,Elm,{rest}")
    result = partlll.edgecolor(table, annotate=True, columns="1,2")
    with pytest.raises(InputError, match="write CSV instead"):
        result.save("out.xlsx")
    assert not Path("out.xlsx").exists()
