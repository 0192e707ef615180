"""Spreadsheets, Parquet, Stata and compressed text, as other libraries write them."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from decimal import Decimal

import pytest

import rewrite

pandas = pytest.importorskip("pandas")
QUERY, GRAPH = "E[Y | do(X)]", "X -> Y"
CSV = b"X,Y\nlow,0.1\nlow,2.049\nhigh,4\n"
FRAME = pandas.read_csv(io.BytesIO(CSV))
MEANS = {"high": 4, "low": pytest.approx(1.0745, abs=1e-12)}


def means(data, query=QUERY, **options):
    result = rewrite.estimate(query, GRAPH, data, resamples=0, **options)
    return {one["at"].get("X"): one["value"] for one in result.estimates}


def saved(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def workbook(**sheets):
    pytest.importorskip("python_calamine")
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def stata(frame, **options):
    pytest.importorskip("pyreadstat")
    return saved(frame.to_stata, write_index=False, **options)


def parquet(frame):
    pytest.importorskip("pyarrow")
    return saved(frame.to_parquet)


ROWS = [["X", "Y"], *FRAME.values.tolist()]
FILES = {
    "gzip": lambda: gzip.compress(CSV),
    "bz2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "spreadsheets": lambda: workbook(data=ROWS),
    "parquet": lambda: parquet(FRAME),
    "stata": lambda: stata(FRAME),
    "stata 13": lambda: stata(FRAME, version=117),
    "stata 14": lambda: stata(FRAME.astype({"Y": "float32"}), version=118),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_format_is_known_by_its_content(kind, tmp_path):
    (path := tmp_path / "table").write_bytes(FILES[kind]())
    assert means(path) == MEANS


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_is_cut_short_is_refused(kind):
    data = FILES[kind]()
    with pytest.raises(rewrite.InputError, match="cannot be read as one"):
        means(data[: len(data) // 2])


@pytest.mark.parametrize(
    ("extra", "module"),
    [("spreadsheets", "python_calamine"), ("parquet", "pyarrow.parquet"), ("stata", "pyreadstat")],
)
def test_the_extra_to_install_is_named(extra, module, monkeypatch):
    data = FILES[extra]()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(rewrite.InputError, match=rf"pip install 'causal-rewrite\[{extra}\]'"):
        means(data)


def test_the_limit_on_size_holds_for_what_is_unpacked(monkeypatch):
    monkeypatch.setattr("rewrite.data.formats.MOST_BYTES", 1000)
    with pytest.raises(rewrite.InputError, match="larger than the limit of 1,000"):
        means(gzip.compress(CSV * 100))


def test_a_zip_archive_is_no_spreadsheet():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("table.csv", CSV)
    with pytest.raises(rewrite.InputError, match="a zip archive; unpack the table"):
        means(file.getvalue())


def test_the_sheet_and_the_header_are_found():
    rows = [[], [None, "Results"], [], *([None, *row] for row in [*ROWS[:2], [], *ROWS[2:]])]
    data = workbook(notes=[["X", "the dose"]], data=rows)
    assert means(data) == MEANS
    assert "the sheet 'data' is read, not 'notes'" in rewrite.estimate(QUERY, GRAPH, data).notices
    with pytest.raises(rewrite.InputError, match="the first in row 9"):
        means(workbook(data=[*rows, [None, "low", "#DIV/0!"]]))
    with pytest.raises(rewrite.InputError, match="no sheet has a header"):
        means(workbook(data=[["a", "b"]]))


def test_a_spreadsheets_truths_and_numbers_as_text():
    rows = [["X", "Y"], [True, 1.125], [1, "2.375"], [False, 7]]
    assert means(workbook(data=rows)) == {0: 7, 1: 1.75}


def test_parquets_types_and_gaps():
    columns = {
        "X": pandas.Categorical(["a", None, "b", "b"]),
        "Y": [Decimal("1.500"), Decimal(9), None, Decimal(2)],
    }
    assert means(parquet(pandas.DataFrame(columns)), complete_cases=True) == {"a": 1.5, "b": 2}
    assert means(parquet(FRAME.set_index("X"))) == MEANS
    long = pandas.DataFrame({"X": pandas.array([2**60, 2**60 + 1, None]), "Y": [1, 2, 3]})
    assert means(parquet(long), complete_cases=True) == {str(2**60): 1, str(2**60 + 1): 2}


def test_statas_labels_and_gaps():
    frame = pandas.DataFrame({"X": [1, 2, 2], "Y": [3, 5, None]}).astype({"Y": "float32"})
    data = stata(frame, value_labels={"X": {1: "placebo", 2: "drug"}})
    assert means(data, complete_cases=True) == {1: 3, 2: 5}
    notices = rewrite.estimate(QUERY, GRAPH, data, complete_cases=True).notices
    assert "X is read by its numbers, where 1 is placebo, 2 is drug" in notices
