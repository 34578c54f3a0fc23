import zipfile

import openpyxl


def test_every_table_has_a_sheet_that_the_contents_link_to(results):
    book = openpyxl.load_workbook(results / "tables.xlsx")
    assert len(book.sheetnames) == 2 + len(list(results.glob("*/tables/*.csv"))) == 6
    assert max(map(len, book.sheetnames)) <= 31
    links = [row[0].hyperlink.location for row in book["Contents"].iter_rows(min_row=4)]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_numbers_stay_numbers_and_text_stays_text(results, markup):
    sheet = openpyxl.load_workbook(results / "tables.xlsx")["paper 1"]
    rows = list(sheet.iter_rows(min_row=4, values_only=True))
    assert rows[:3] == [("=HYPERLINK(1)", -0.123456), ("#N/A", None), (markup, "inf")]
    assert [sheet[cell].data_type for cell in ("A4", "A5", "B4")] == ["s", "s", "n"]
    assert ("A substitute price index.", None) in rows
    with zipfile.ZipFile(results / "tables.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_every_export_of_simulated_data_says_so(demo_results, results):
    for sheet in openpyxl.load_workbook(demo_results / "tables.xlsx"):
        assert "simulated" in sheet["A1"].value
    for name in ("tables/table_1.csv", "tables/table_1.tex", "figures/figure_1.pdf"):
        assert b"simulated" in (demo_results / "paper" / name).read_bytes()
        assert b"simulated" not in (results / "paper" / name).read_bytes()
