"""Where a file has two readings, the message asks, and doing as it says gives the right table."""

import pytest

import fiscalflow as ff


@pytest.fixture
def table(tmp_path):
    def read(text, **settings):
        (tmp_path / "sample.csv").write_text(text, encoding="utf-8")
        frame = ff.read(tmp_path / "sample.csv", **settings)
        return {(name, str(row)): value for name in frame for row, value in frame[name].dropna().items()}

    return read


# Two series that would be spliced, the column that tells them apart, and the label of the first.
SPLICES = [
    ("year,sector,gdp\n2001,A,1\n2002,A,2\n2001,B,3\n2002,B,4\n", "sector", "A"),
    ("year,gdp,sector\n2001,1,10\n2002,2,10\n2001,3,20\n2002,4,20\n", "sector", "10"),
    ("year,variable,s_adj,value\n2001,gdp,SA,1\n2002,gdp,SA,2\n2002,gdp,NSA,4\n", "s_adj", "SA"),
    ("variable,basis,2001,2002,2003\ngdp,old,1,2,\ngdp,new,,,3\n", "basis", "old"),
]


@pytest.mark.parametrize("duplicates", ["error", "first", "last"])
@pytest.mark.parametrize(("text", "column", "label"), SPLICES)
def test_rows_that_differ_are_never_spliced(table, text, column, label, duplicates):
    with pytest.raises(ff.DataError, match=f"differ in '{column}'.*{{'{column}': '{label}'}}") as refusal:
        table(text, duplicates=duplicates)
    assert "duplicates" not in str(refusal.value).partition("sample.csv")[2]
    assert table(text, where={column: label}) == {("gdp", "2001"): 1, ("gdp", "2002"): 2}


def test_a_study_is_told_which_column_splits_its_one_variable(read):
    text = "geo,s_adj,TIME_PERIOD,OBS_VALUE\nDE,SA,2001,1\nDE,NSA,2002,2\n"
    with pytest.raises(ff.DataError, match="differ in 's_adj'"):
        read(text, name="gdp.csv")
    with pytest.raises(ff.DataError, match="differ in 's_adj'"):
        read(text, variable="gdp")
    assert read(text, name="gdp.csv", where={"s_adj": "SA"}) == {("DE", "2001", "gdp"): 1}


def test_duplicates_settles_true_repeats_and_vintages(table):
    repeated, revised = "year,gdp\n2001,1\n2001,2\n", "year,vintage,gdp\n2001,first,1\n2001,second,2\n"
    with pytest.raises(ff.DataError, match="set 'duplicates'"):
        table(repeated)
    with pytest.raises(ff.DataError, match="differ in 'vintage'"):
        table(revised)
    assert table(repeated, duplicates="last") == table(revised, duplicates="last") == {("gdp", "2001"): 2}


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (
            "year,gdp\nGermany\n2001,1\nFrance\n2001,3\n",
            {"duplicates": "last"},
            "the heading 'France' in row 4",
        ),
        ("geo,year,gdp\nUK,2001,1\nGB,2001,3\n", {}, "'UK' and 'GB' are read as one"),
        ("date,gdp\n2001-01,1\n2001-02,2\n", {"frequency": "Q"}, "does not add up or average"),
        (
            "Vuosi;Osa;x\n2001;1;5\n2001;2;6\n2002;1;7\n2002;2;8\n",
            {"duplicates": "last"},
            "the quarter or the month",
        ),
        ("year,quarter,x\n2000,Q4,1\n,Q1,2\n,Q2,3\n", {}, "'Q1' is not a period"),
        ("year,x\n2001,18%\n2002,0.19\n", {}, "row 3.*no percent sign"),
        ("year,x\n2001,12 bn\n2002,900 m\n", {}, "not a number"),
        ("when,a,b\n2000Q4p,5,2\n2001Q1,1,1\n2001Q2,1,1\n", {}, "'2000Q4p' is not a period"),
        ("when,a\n2001Q1,1,234\n2001Q2,1,345\n", {}, "3 cells"),
    ],
)
def test_what_could_pass_for_another_table_is_refused(table, text, settings, message):
    with pytest.raises(ff.DataError, match=message):
        table(text, **settings)


@pytest.mark.parametrize(
    ("counts", "settings", "period"),
    [
        ((14976, 15066, 15157), {"dates_from": "stata"}, "2001Q1"),
        ((14976, 15066, 15157), {"dates_from": "excel"}, "1940Q4"),
        ((11323, 11413, 11504), {"dates_from": "r"}, "2001Q1"),
        ((-92, 0, 91), {"dates_from": "stata"}, "1959Q4"),
        ((164, 165, 166), {"dates_from": "stata", "frequency": "Q"}, "2001Q1"),
        ((164, 165, 166), {"dates_from": "stata", "frequency": "M"}, "1973-09"),
    ],
)
def test_a_count_of_days_or_quarters_needs_its_origin(table, counts, settings, period):
    text = "date,x\n" + "".join(f"{count},{n}\n" for n, count in enumerate(counts))
    with pytest.raises(ff.DataError, match="'dates_from'"):
        table(text)
    assert table(text, **settings)["x", period] == 0


def test_a_study_must_say_which_euro_area_it_means(read):
    text, wanted = (
        "geo,year,gdp\nEA,2001,1\nEA19,2001,2\nEuro area - 20 countries (from 2023),2001,3\n",
        {"gdp": ["EA"]},
    )
    with pytest.raises(ff.DataError, match=r"EA, EA19 and EA20.*'unit_names'"):
        read(text, wanted)
    for value, code in enumerate(("EA", "EA19", "EA20"), start=1):
        assert read(text, wanted, unit_names={code: "EA"}) == {("EA", "2001", "gdp"): value}
    assert read("geo,year,gdp\nEA20,2001,3\n", wanted) == {("EA", "2001", "gdp"): 3}


def test_numbers_are_countries_only_if_they_are_all_isos(read):
    def units(heading, numbers, **settings):
        text = f"{heading},year,gdp\n" + "".join(f"{number},2001,1\n" for number in numbers)
        return [unit for unit, _, _ in read(text, **settings)]

    assert units("unit", ["040", "56", "276"]) == ["AT", "BE", "DE"]
    assert units("unit", [40, 56]) == ["US-OK", "US-WY"]
    assert units("country", [111, 132, 134]) == ["111", "132", "134"]
    with pytest.raises(ff.DataError, match="or the IMF's"):
        units("country", [124, 156])
    assert units("country", [124, 156], areas="countries") == ["CA", "CN"]
    assert units("country", [124, 156], unit_names={"124": "BE", "156": "CA"}) == ["BE", "CA"]


def test_a_series_of_another_frequency_is_not_dropped_from_a_study(read):
    text = "unit,period,variable,value\nDE,2001Q1,gdp,1\nDE,2001,cpi,2\n"
    with pytest.raises(ff.DataError, match="'cpi' for DE has no periods of the file's 'frequency'"):
        read(text, frequency="Q")
    assert read(text, frequency="Q", variables={"gdp": "gdp"}) == {("DE", "2001Q1", "gdp"): 1}


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Kvartal,BNP,Ranta\n,Mrd. EUR,Prozent", ["BNP", "Ranta"]),
        ("DATES,TAX,G\n,Authors,Ramey (2011)", ["TAX", "G"]),
        ("Dates,Real GDP,Price level\n,y,p", ["y", "p"]),
        (",Accounts,Budget\n,GDP (bn EUR),Debt (% of GDP)", ["GDP (bn EUR)", "Debt (% of GDP)"]),
        ("x,a,b\ncode,5,2", ["a", "b"]),
        (",Real,Nominal\ndate,Price,Price", ["Real Price", "Nominal Price"]),
    ],
)
def test_names_are_taken_from_the_right_row(table, header, names):
    found = table(f"{header}\n2001Q1,1,2\n2001Q2,3,4\n")
    assert [found[name, "2001Q1"] for name in names] == [1, 2]


def test_quarters_across_are_variables_beside_other_data_or_if_the_user_says_so(table):
    assert table("year,quarter,gdp,q1,q2,q3,q4\n2001,2,5,0,1,0,0\n")["q2", "2001Q2"] == 1
    text = "year,Q1,Q2,Q3,Q4\n2001,1,2,3,4\n"
    assert table(text)["sample", "2001Q2"] == table(text, period_column="year")["Q2", "2001"] == 2


@pytest.mark.parametrize(
    "text", ["Year,Q1,Q2,Q3,Q4\n,bn,bn,bn,bn\n2001,1,2,3,4\n", "Q4,Q3,Q2,Q1,Year\n4,3,2,1,2001\n"]
)
def test_years_by_quarters_stay_one_series_when_rearranged(table, text):
    assert table(text) == {("sample", f"2001Q{quarter}"): quarter for quarter in (1, 2, 3, 4)}


def test_a_count_of_rows_or_a_year_added_to_an_sdmx_file_is_no_dimension(table):
    text = "X,year,geo,TIME_PERIOD,OBS_VALUE\n1,2001,DE,2001-Q4,5\n2,2002,DE,2002-Q1,6\n"
    assert table(text) == {("sample", "2001Q4"): 5, ("sample", "2002Q1"): 6}


def test_items_that_follow_each_other_are_not_one_series(table):
    assert table("na_item,time,values\nTE,2001,5\nTR,2002,6\n") == {("TE", "2001"): 5, ("TR", "2002"): 6}


def test_a_repeated_line_of_a_bea_table_is_told_apart(table):
    found = table("Line,,2001,2002\n1,Goods,1,2\n2,Services,3,4\n3,Goods,5,6\n")
    assert (found["Goods (line 1)", "2001"], found["Goods (line 3)", "2001"]) == (1, 5)
