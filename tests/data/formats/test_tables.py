"""Tables as people save them, and frames."""

import io
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rewrite
from rewrite.data.columns import read_column
from rewrite.data.formats import open_table

CSV = "Größe,dose,Y\ngroß,1,1.5\ngroß,0,-2\nklein,1,1200.25\n"
COLUMNS = {"Größe": ["groß", "groß", "klein"], "dose": [1, 0, 1], "Y": [1.5, -2, 1200.25]}
GERMAN = CSV.replace(",", ";").replace(".", ",")


def read(data, names=tuple(COLUMNS), notices=None):
    table = open_table(data, names)
    places = {name: at for name, (at,) in table.places(names).items()}
    cells = zip(places, table.cells(list(places.values())), strict=True)
    columns = (read_column(*one, table, [] if notices is None else notices) for one in cells)
    return {c.name: [None if code < 0 else c.value(code) for code in c.codes] for c in columns}


@pytest.mark.parametrize(
    "data",
    [
        *(CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n,,\n \n")),
        *(CSV.replace(",", delimiter) for delimiter in ("\t", ";", " | ", "   ", " , ")),
        GERMAN,
        GERMAN.replace("1200", "1.200"),
        f"sep=;\n{GERMAN}",
        CSV.replace("1200.25", '"1,200.25"').replace("-", "−"),
        CSV.replace("1.5", "１．５"),
        f"Y by dose and Größe\nY\n\n{CSV}# end\n",
        f"Results,,\n,,\n{CSV}",
        f"```csv\n{CSV}```\n",
        CSV.replace("Größe,dose,Y", '"GRÖSSE", Do_se ,y'),
        CSV.replace("klein,1", "Größe,dose,Y\nklein,1.0"),
        CSV.replace(",1,", ",TRUE,").replace(",0,", ",false,"),
        CSV.replace("ö", "o\u0308").replace("klein", "\u00a0klein\u200b"),
        "|Größe|dose|Y|\n|---|--:|---|\n|groß|1|1.5|\n|groß|0|-2|\n|klein|1|1200.25|\n",
        ',Größe,dose,Y,note\n0,groß,1,1.5,"a,\nb"\n1,groß,0,-2,\n2,klein,1,1200.25,c',
        CSV.replace("dose", '"do\nse"'),
        CSV.replace("Größe,", '"a\r\nnote",Größe,').replace("\ng", "\n,g").replace("\nk", "\n,k"),
        COLUMNS,
    ],
)
def test_one_table_in_many_forms(data):
    notices = []
    assert (read(data, notices=notices), notices) == (COLUMNS, [])


@pytest.mark.parametrize(
    ("text", "values", "notice"),
    [
        ("a;Y\n0,5;2.049\n1;12", [2049, 12], None),
        ("a;Y\n0.5;2.049\n1;12", [2.049, 12], None),
        ("a,Y\n0,2.049\n1,12", [2.049, 12], None),
        ("a;Y\n0;2.049\n1;12", [2.049, 12], "2.049 is read as 2.049"),
        ("a;Y\n0;2,049\n1;12", [2.049, 12], "2,049 is read as 2.049"),
        ('a,Y\n0,"2,049"\n1,12', [2049, 12], "2,049 is read as 2049"),
        ("a,Y\n0,NA\n0,\n0,#N/A\n0,.\n0,None", [None] * 4 + ["None"], None),
        ("a,Y\n0,1.0\n0,1\n0,3+", [1, 1, "3+"], "both numbers and text, each a value of its own"),
        ("a,Y\n0,250.1\n0,250.10", [250.1] * 2, "250.1 and 250.10 are read as one number"),
        ("a,Y\n0,01\n0,NA\n0,001", [1, None, 1], "01 and 001 are read as one number"),
        (f"a,Y\n0,{10**19}\n0,{10**19 + 1}", [str(10**19), str(10**19 + 1)], None),
        ("a,Y\n0,TRUE\n0,1\n0,0.0\n0,false", [1, 1, 0, 0], None),
        ("a,Y\n0,Yes\n0,1\n0,no", [1, 1, 0], "yes is read as 1 and no as 0"),
        ("a,Y\n0,yes\n0,no", ["yes", "no"], None),
        ("a,Y\n0,1_2\n0,inf", ["1_2", "inf"], None),
        ("a,Y\n0,Male\n0,male", ["Male", "male"], "Male and male are read as two values"),
        ("a,Y\n0,big\n0,big.", ["big", "big."], "big and big. are read as two values"),
    ],
)
def test_cells_that_could_be_read_in_two_ways(text, values, notice):
    notices = []
    assert read(text, ["Y"], notices) == {"Y": values}
    assert [notice in one for one in notices] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CSV.replace("1.5", "1,5"), "line 2 has 4 cells, but the header in line 1 has 3"),
        (f"Title\n{CSV}Source: us\n", "line 6 has 1 cell, but the header in line 2 has 3"),
        ("dose,Y\n0,1,5\n1,2,5\n", "give each column a header"),
        (f'{CSV}"a,1,2\n' + "b,1,2\n" * 30_000, "close each quote"),
        ('dose,Y,note\n1,2,"a\n0,3,b\n', "line 2: .* close each quote"),
        ("1,2\n3,4\n", "no row is a header that names a node of the graph; it starts with '1,2'"),
        (b"", "as it is empty"),
        (b"PK\x03\x04\0\0", "looks like a spreadsheet, but cannot be read as one"),
        (Path("nowhere.csv"), "cannot read nowhere.csv"),
        ([[1, 2]], "expected a data frame"),
        ({"dose": [1], "Y": [1, 2]}, "all of one length"),
    ],
    ids=lambda one: str(one)[:20],
)
def test_a_refusal_names_the_cause(data, words):
    with pytest.raises(rewrite.InputError, match=words):
        read(data)


def test_a_long_column_of_different_values(monkeypatch):
    monkeypatch.setattr("rewrite.data.tables._MOST_CODED", 10)
    numbers = [n % 700 / 4 for n in range(1200)]
    text = "a;Y\n" + "".join(f"0;{n}\n".replace(".", ",") for n in numbers)
    assert read(text, ["Y"]) == {"Y": numbers}


def test_an_exact_header_wins():
    assert read("y,Y\n1,2\n", ["Y"]) == {"Y": [2]}
    assert read("y,Y\n1,2\n", ["Y", "y"]) == {"Y": [2], "y": [1]}


WITH_GAPS = {"Größe": ["groß", None, "klein"], "dose": [1, None, 0], "Y": [0.1, 2, None]}


def test_a_pandas_frame():
    frame = pytest.importorskip("pandas").DataFrame(WITH_GAPS, index=[5, 3, 4])
    typed = frame.astype({"Größe": "category", "dose": "boolean", "Y": "float32"})
    assert read(frame) == read(frame.convert_dtypes()) == read(typed) == WITH_GAPS


def test_a_polars_frame():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame(WITH_GAPS, strict=False)
    typed = frame.cast({"Größe": polars.Categorical, "dose": polars.Boolean, "Y": polars.Float32})
    assert read(frame) == read(frame.lazy()) == read(typed) == WITH_GAPS


def test_an_arrow_table():
    assert read(pytest.importorskip("pyarrow").table(WITH_GAPS)) == WITH_GAPS


def test_whole_numbers_past_floating_point_stay_apart():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    codes = [2**53, 2**53 + 1, -(2**53) - 1]
    assert read({"Y": np.array(codes)}) == {"Y": [*map(str, codes)]}
    gap = [*codes, None]
    for column in (gap, [*codes, np.nan], pandas.Series(gap, dtype="Int64"), polars.Series(gap)):
        assert read({"Y": column}) == {"Y": [*map(str, codes), None]}


def test_a_masked_cell_is_empty():
    mask = [False, True]
    data = {"Y": np.ma.array([1, -99], mask=mask), "dose": np.ma.array(["a", "b"], mask=mask)}
    assert read(data) == {"Y": [1, None], "dose": ["a", None]}


def test_series_are_joined_by_their_labels():
    series = pytest.importorskip("pandas").Series
    data = {"dose": series([0, 1], ["a", "b"]), "Y": series([7, 5, 9], ["b", "a", "c"])}
    assert read(data) == {"dose": [0, 1, None], "Y": [5, 7, 9]}
    for other in ({"Größe": [1, 2, 3]}, {"dose": series([0, 1], ["a", "a"])}):
        with pytest.raises(rewrite.InputError, match="different indices"):
            read(data | other)


def test_a_variable_may_be_in_the_index():
    frame = pytest.importorskip("pandas").DataFrame(COLUMNS)
    for keys in ("dose", ["dose", "Größe"]):
        assert read(frame.set_index(keys)) == read(frame.set_index(keys, drop=False)) == COLUMNS


@pytest.mark.parametrize(
    "text",
    [
        '"dose" "Y"\n"1" 0 2\n"2" 1 3\n',
        '"dose","Y"\n"Ann",0,2\n"Bo",1,3\n',
        "dose\tY\n7\t0\t2\n4\t1\t3\n",
    ],
)
def test_the_row_names_that_r_writes(text):
    assert read(text) == {"dose": [0, 1], "Y": [2, 3]}
    assert "one cell short" in open_table(text, COLUMNS).notices[0]


def test_nodes_that_are_named_by_numbers():
    table = "0,1,2\n0,0,1\n0,1,2\n1,0,3\n1,1,5\n"
    result = rewrite.estimate('E["2" | do("1"=1)]', "0 -> 1 -> 2; 0 -> 2", table)
    assert [(one["at"], one["value"]) for one in result.estimates] == [({}, 3.5)]
    assert read("0,1\n2,0\n1,2\n", ["0", "1", "2"]) == {"0": [2, 1], "1": [0, 2]}


def test_standard_input(run_rewrite, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(GERMAN.encode("utf-16"))))
    output = run_rewrite("estimate", "E[Y | do(dose=0)]", "-g", "dose -> Y", "--data", "-")[1]
    assert "\n-2.00 " in output


@settings(max_examples=60)
@given(st.integers(0, len(CSV)), st.integers(0, 9), st.text(',;" \t\n\r.-e1#\0|é', max_size=5))
def test_a_damaged_table_gives_numbers_or_a_refusal(at, cut, noise):
    text = f"{CSV[:at]}{noise}{CSV[at + cut :]}\n"
    with suppress(rewrite.InputError):
        result = rewrite.estimate("E[Y | do(dose)]", "dose -> Y", text, resamples=3)
        assert result and np.isfinite([one["value"] for one in result.estimates]).all()
