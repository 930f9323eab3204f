"""A workbook means what Excel would show, in each format, or is refused for the true cause."""

import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt

from lifeval.schemas.errors import InputError
from support.binary_workbook import write_binary_workbook
from support.files import loaded, rows_of, write_workbook, write_zip
from support.spreadsheets import needs_libreoffice, saved_as

HEADER = ["policy_id", "insured_id", "face_amount", "purchase_date", "share"]
DAY, SERIAL_IN_1904 = date(2020, 1, 2), 42370
MERGED = [("P1", DAY, 0.4), ("P2", DAY, 0.4), ("P3", DAY, 0.4), ("P4", DAY, None)]


def terms(contents):
    return rows_of(contents, "policies", "policy_id", "purchase_date", "share")


def refused(contents):
    return [(problem.row, problem.cause) for problem in contents.problems]


def write_xlsx(path, shares=(None,) * 4, *, merged=False, header=HEADER):
    """In the 1904 system, with one date as a bare serial. A share may be a formula and its stored result."""
    with xlsxwriter.Workbook(path, {"date_1904": True, "default_date_format": "d-mmm-yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header)
        for row, share in enumerate(shares, start=1):
            sheet.write_row(row, 0, [f"P{row}", "A", 5, SERIAL_IN_1904 if row == 2 else DAY])
            sheet.write_formula(row, 4, share[0], None, share[1]) if isinstance(share, tuple) else None
        if merged:
            sheet.merge_range(1, 4, 3, 4, 0.4, book.add_format({"num_format": "0%"}))
    return path


def write_xls(path, share=None):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("Sheet1")
    for row, cells in enumerate([HEADER, *([f"P{number}", "A", 5, SERIAL_IN_1904] for number in range(1, 5))]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write_merge(1, 3, 4, 4, share or 0.4)
    book.save(str(path))
    return path


def write_xlsb(path, share="40%"):
    rows = [["P1", "A", 5, DAY, share], ["P2", "A", 5, SERIAL_IN_1904], ["P3", "A", 5, DAY], ["P4", "A", 5, DAY]]
    write_binary_workbook(path, [[], HEADER, *rows], [(2, 4, 4, 4)], is_1904=True)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = dict(change(name, archive.read(name)) for name in archive.namelist())
    write_zip(path, parts)
    return path


def test_merged_cells_and_the_date_system(tmp_path, read):
    assert terms(read("policies", write_xlsx(tmp_path / "a.xlsx", merged=True))) == MERGED
    assert terms(read("policies", write_xls(tmp_path / "a.xls"))) == MERGED
    assert terms(read("policies", write_xlsb(tmp_path / "a.xlsb"))) == MERGED


@needs_libreoffice
def test_a_spreadsheet_that_libreoffice_saved(tmp_path, read):
    path = tmp_path / "a.xlsx"
    with xlsxwriter.Workbook(path, {"date_1904": True, "default_date_format": "d-mmm-yy"}) as book:
        sheet, broken = book.add_worksheet("Policies"), book.add_worksheet("Premiums")
        sheet.write_row(2, 0, HEADER)
        for row, policy in enumerate(["P1", "P2", "P3", 4], start=3):
            sheet.write_row(row, 1, ["A", 5, SERIAL_IN_1904 if row == 4 else DAY])
            sheet.write(row, 0, policy, book.add_format({"num_format": "000"}))
        sheet.merge_range(3, 4, 5, 4, 0.4, book.add_format({"num_format": "0%"}))
        broken.write_row(0, 0, ["policy_id", "Jan-25", "Feb-25"])
        broken.write_row(1, 0, ["P1", 7])
        broken.write_formula(1, 2, "=1/0", None, "#DIV/0!")
        book.add_worksheet("Old").write_row(0, 0, HEADER)
        book.get_worksheet_by_name("Old").hide()
    contents = read("tapes", saved_as(path, "ods"))
    assert contents.tables[0].rows.select("policy_id", "purchase_date", "share").rows() == [
        *MERGED[:3],
        ("004", DAY, None),
    ]
    assert [(each.file, each.row, each.value) for each in contents.problems] == [("a.ods[Premiums]", 2, "#DIV/0!")]
    assert [each.subject for each in contents.warnings] == ["a.ods[Old]"]


def test_a_record_merged_over_two_rows_is_one_record(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["policy_id", "paid_date", "amount"])
        for column, cell in enumerate(["P1", "2020-01-02", 5]):
            sheet.merge_range(1, column, 2, column, cell)
        sheet.merge_range(4, 0, 4, 2, "Prepared by the servicer")
    assert rows_of(read("transactions", tmp_path / "a.xlsx"), "transactions", "amount") == [(5,)]


def test_placeholders_for_formulas_results(tmp_path, read):
    for path in (
        write_xlsx(tmp_path / "a.xlsx", [("=2/5", 0)] * 2),
        write_xlsx(tmp_path / "b.xlsx", [("=2/5", "")] * 2),
        write_xlsx(tmp_path / "c.xlsx", [("=2/5", 0), ("=SUM(E2:E2)", 0.4)]),
        write_xls(tmp_path / "a.xls", xlwt.Formula("2/5")),
        write_xlsb(tmp_path / "a.xlsb", "=1"),
    ):
        assert (
            "never calculated: open the workbook in Excel and save it (column E)"
            in refused(read("policies", path))[0][1]
        )


def test_a_true_result_of_zero_and_a_placeholder_that_is_not_used(tmp_path, read):
    premium = [*HEADER[:4], "annual_premium"]
    path = write_xlsx(tmp_path / "a.xlsx", [("=7", 7), ("=0", 0)], header=premium)
    assert rows_of(read("policies", path), "policies", "annual_premium") == [(7,), (0,)]
    path = write_xlsx(tmp_path / "a.xlsx", [("=0", 0)], header=premium)
    calculated = rewritten(path, lambda name, content: (name, content.replace(b' fullCalcOnLoad="1"', b"")))
    assert rows_of(read("policies", calculated), "policies", "annual_premium") == [(0,)]
    assert not read("policies", write_xlsx(tmp_path / "a.xlsx", [("=7", 0)], header=[*HEADER[:4], "IRR"])).problems


def test_an_error_in_a_binary_workbook_is_no_blank(tmp_path, read):
    assert read("policies", write_xlsb(tmp_path / "a.xlsb", "#REF!")).problems[0].value == "#REF!"
    write_binary_workbook(tmp_path / "a.xlsb", [HEADER, [None] * 16_000 + [1]])
    assert "2,000 columns" in refused(read("policies", tmp_path / "a.xlsb"))[0][1]


@pytest.mark.parametrize(
    "changes",
    [
        {
            b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
            b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
        },
        {b"styles.xml": b"formats.xml"},
        {b">face_amount<": b">Face_x000D_\nAmount<", b">share<": b">Fund_x0020_Share<"},
    ],
    ids=["strict", "styles elsewhere", "escapes"],
)
def test_other_ways_to_write_an_xlsx(tmp_path, read, changes):
    def change(name, content):
        name = name.encode()
        for old, new in changes.items():
            name, content = name.replace(old, new), content.replace(old, new)
        return name.decode(), content

    assert terms(read("policies", rewritten(write_xlsx(tmp_path / "a.xlsx", merged=True), change))) == MERGED


def test_a_web_page_named_xls(tmp_path, read):
    cells = [f"<td>P{number}<td>A<td><b>5</b><td>2020-01-02" for number in range(1, 5)]
    cells[0] += '<td rowspan="3">40%'
    page = f"<html><style>td {{}}</style><h1>Policies</h1><table><tr><th>{'<th>'.join(HEADER)}<tr>{'<tr>'.join(cells)}"
    (tmp_path / "a.xls").write_text(f"{page}</table>")
    assert terms(read("policies", tmp_path / "a.xls")) == MERGED
    (tmp_path / "a.xls").write_text(page)
    assert "cut short" in refused(read("policies", tmp_path / "a.xls"))[0][1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (b'<?xml version="1.0"?><Workbook/>', "is XML"),
        (b"%PDF-1.7", "is a PDF"),
        (b"policy_id,face_amount", "end its name with .csv"),
        (b"<html>Please sign in</html>", "no table"),
        (b"", "is empty"),
    ],
)
def test_what_is_no_workbook_is_named(tmp_path, read, content, cause):
    (tmp_path / "a.xlsx").write_bytes(content)
    assert cause in refused(read("policies", tmp_path / "a.xlsx"))[0][1]


def test_a_transposed_sheet_is_read_and_its_problems_are_placed_as_excel_shows_them(tmp_path, read, fund):
    columns = [HEADER, ["P8", "A", 5, DAY, 0.4], ["P9", "A", 5, DAY, None]]
    write_workbook(tmp_path / "a.xlsx", {"S": [["A title"], [], *zip(*columns, strict=True)]})
    text = [",".join(str(cell or "") for cell in row) for row in zip(*columns, strict=True)]
    for contents in (read("policies", tmp_path / "a.xlsx"), read("policies", *text)):
        assert terms(contents) == [("P8", DAY, 0.4), ("P9", DAY, None)]
    columns[2][1] = "Z"
    write_workbook(fund.path("policies/b.xlsx"), {"S": [["A title"], [], *zip(*columns, strict=True)]})
    with pytest.raises(InputError, match=r"b\.xlsx\[S\], row 4, insured_id.*no insured has this id \(column C\)$"):
        loaded(fund)
