import datetime
import io

import pytest
import xlwt
from openpyxl.styles import Font

from och_core.errors import InputError
from och_core.reading import ReadOptions, read_file, read_table

ROWS = [["id", "arm", "creatinine"], [1, "Drug", 1.234], [2, "None", 2.125], [3, "Drug", 1.001]]
EXPECTED = {"id": [1, 2, 3], "arm": ["Drug", "None", "Drug"], "creatinine": [1.234, 2.125, 1.001]}


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Our study"], [], *ROWS],
        [[], [], *([None, None, *row] for row in ROWS)],
        [["Exported", datetime.date(2024, 5, 1)], *ROWS],
        [[None, "Treatment", "Laboratory"], *ROWS],
        [*ROWS, [], ["Total", None, 4.36], ["* in mg/dL"]],
        [ROWS[0], ["1", " Drug ", 1.234], *ROWS[2:]],
    ],
    ids=["clean", "title", "margins", "metadata", "groups", "footer", "numbers as text"],
)
def test_every_form_reads_like_the_clean_sheet(xlsx, rows):
    reading = read_file(xlsx(Data=rows, Empty=[]))
    assert reading.table.to_dict("list") == EXPECTED
    assert (reading.questions, reading.sheets) == ((), ("Data", "Empty"))


def test_xls():
    workbook, stream = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Data")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    workbook.save(stream)
    assert read_table(stream, name="wrong.csv").to_dict("list") == EXPECTED


def test_several_sheets_are_asked_about(xlsx):
    content = xlsx(Codebook=[["name", "meaning"], *[["a", "b"]] * 8], Patients=ROWS)
    reading = read_file(content)
    assert reading.table.to_dict("list") == EXPECTED
    assert [(q.key, q.column, list(q.choices)) for q in reading.questions] == [
        ("sheet", None, ["Codebook", "Patients"])
    ]
    assert list(read_table(content, answers={"sheet": "Codebook"})) == ["name", "meaning"]
    assert read_file(content, options=ReadOptions(sheet="patients ")).questions == ()
    with pytest.raises(InputError, match=r"no sheet 'Visits'\. Choose from 'Codebook', 'Patients'"):
        read_table(content, sheet="Visits")


def test_a_stored_number_ignores_the_decimal_mark_of_text(xlsx):
    assert read_table(xlsx(Data=[["x"], [1.234], ["2,5"]]))["x"].tolist() == [1.234, 2.5]


def test_a_number_that_excel_made_a_date_is_asked_about(xlsx):
    reading = read_file(xlsx(Data=[["x"], [2.5], [datetime.datetime(2024, 5, 1)], [3]]))
    assert reading.table["x"].tolist() == ["2.5", "2024-05-01", "3"]
    assert [question.key for question in reading.questions] == ["x:text"]


def test_errors_are_missing_and_truth_values_are_words(xlsx):
    table = read_table(xlsx(Data=[["x", "y"], [1, True], ["#N/A", False]]))
    assert table["x"].isna().tolist() == [False, True]
    assert table["y"].tolist() == ["TRUE", "FALSE"]


def test_a_padded_identifier_does_not_collide_with_a_stored_number(xlsx):
    assert read_table(xlsx(Data=[["id"], ["07"], [7]]))["id"].tolist() == ["07", "7"]


def test_a_merged_cell_fills_its_rows(xlsx):
    rows = [["arm", "y"], ["Drug", 1], [None, 2], ["Placebo", 3]]
    content = xlsx(lambda workbook: workbook["Data"].merge_cells("A2:A3"), Data=rows)
    assert read_table(content)["arm"].tolist() == ["Drug", "Drug", "Placebo"]


def test_group_headings_tell_repeated_names_apart(xlsx):
    rows = [[None, "Before", None, "After", None], ["id", "BP", "HR", "BP", "HR"], [1, 150, 80, 130, 70]]
    assert list(read_table(xlsx(Data=rows))) == ["id", "Before BP", "Before HR", "After BP", "After HR"]


def test_a_far_off_value_is_refused_but_far_off_formatting_is_not(xlsx):
    with pytest.raises(InputError, match="more than the limit"):
        read_table(xlsx(lambda workbook: workbook["Data"].cell(1_000_000, 9_000, "x"), Data=ROWS))
    content = xlsx(lambda book: setattr(book["Data"].cell(1_000_000, 9_000), "font", Font(b=True)), Data=ROWS)
    assert read_table(content).to_dict("list") == EXPECTED


def test_public_messy_workbook(samples):
    reading = read_file(samples / "excel_messy_bp.xlsx")
    assert reading.table.shape == (20, 13)
    assert reading.table["Visit 2 HR"][0] == 82
    assert "WHITE" not in set(reading.table["Race"])
    assert reading.description.endswith("header on row 4")
