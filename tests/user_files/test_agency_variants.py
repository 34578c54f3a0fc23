"""Other forms in which agencies hand out their tables, with invented numbers."""

import pytest

import fiscalflow as ff

BLS = "Series ID,Year,Period,Value\nA,2001,M01,1\nA,2001,M02,2\nA,2001,M13,7\nA,2001,S01,8\nA,2001,S02,9"
QUARTERS = "Year,Qtr1,Qtr2,Qtr3,Qtr4\n"
SDMX = "DATAFLOW,REF_AREA,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nX,DE,2001,1,6\n"
BEA_LINES = "GeoFips,LineCode,Description,2001,2002\n01000,20,Farm,1,\n01000,30,Farm,,2"

# A file, its settings, and all its values by variable, unit and period.
READINGS = {
    "BEA's marks": (
        "GeoFips,GeoName,2001,2002\n01000,Alabama,(L),1\n13000,Georgia,2,(T)",
        {},
        {"x US-AL 2002": 1, "x US-GA 2001": 2},
    ),
    "BLS's half-years": (BLS, {}, {"A 2001-01": 1, "A 2001-02": 2}),
    "BLS's annual average": (BLS, {"frequency": "Y"}, {"A 2001": 7}),
    "BLS's footnotes": (QUARTERS + "2001,1(1),-(9),3(P),", {}, {"x 2001Q1": 1, "x 2001Q3": 3}),
    "BLS's second table": (
        f"Series Id:,A\n{QUARTERS}2001,1,,,\nPercent change\n{QUARTERS}2001,5,,,",
        {},
        {"A (table 1) 2001Q1": 1, "A (table 2) 2001Q1": 5},
    ),
    "BLS's second page": (f"{QUARTERS}2001,,,,1\n{QUARTERS}2002,2,,,", {}, {"x 2001Q4": 1, "x 2002Q1": 2}),
    "Eurostat's countries across": (
        "na_item,time\\geo\tDE \tEL \nTE,2002\t1 p\t2 \nTE,2001\t: \t3 \nTR,2002\t4 \t: c",
        {},
        {"TE DE 2002": 1, "TE GR 2002": 2, "TE GR 2001": 3, "TR DE 2002": 4},
    ),
    "Eurostat's older workbook": (
        "GEO/TIME,2001,2002\nGermany,1,:\nFrance,:,2",
        {},
        {"x DE 2001": 1, "x FR 2002": 2},
    ),
    "Eurostat's units under its years": (
        "TIME,2001,,,,2002\nUNIT (Labels),EUR,,PC,,EUR,,PC\nGEO (Labels)\n"
        "Germany,1,p,2,,:,,4,e\nFrance,:,,:,,5,,:\n\nSpecial value\n:,not available",
        {},
        {"EUR DE 2001": 1, "PC DE 2001": 2, "PC DE 2002": 4, "EUR FR 2002": 5},
    ),
    "Eurostat's countries above its years": (
        "GEO (Labels),Germany,,France\nTIME,2001,2002,2001,2002\nNA_ITEM (Labels)\nTE,1,:,:,2\nTR,:,3,:,:",
        {},
        {"TE DE 2001": 1, "TE FR 2002": 2, "TR DE 2002": 3},
    ),
    "a garbled dash": (
        "geo,year,x\nEuro area Ð 20 countries,2001,1\nEuro area - 19 countries,2001,2",
        {},
        {"x EA20 2001": 1, "x EA19 2001": 2},
    ),
    "OECD's workbook": (
        ",Time period,,2001,2002\n,Reference area\n,Germany,,1,\n,France,,,2",
        {},
        {"x DE 2001": 1, "x FR 2002": 2},
    ),
    "INE's workbook": (
        ";Nivel;;Tasa;\n;2001T2;2001T1;2001T2;2001T1\nPIB;2;1;4;3\nFuente: INE",
        {},
        {"Nivel 2001Q1": 1, "Nivel 2001Q2": 2, "Tasa 2001Q1": 3, "Tasa 2001Q2": 4},
    ),
    "ISTAT's labels": (
        "FREQ,AGGR,Aggregato,ADJ,TIME_PERIOD,Osservazione,UNIT_MULT\nA,B1,PIL,N,2001,1,6\nA,P3,consumi,N,2001,2,6",
        {},
        {"B1 2001": 1, "P3 2001": 2},
    ),
    "IMF's portal": (
        "DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,2001,2002\n"
        "W,DEU.G.A,OBS_VALUE,Germany,1,\nW,GRC.G.A,OBS_VALUE,Greece,,2",
        {},
        {"G.A DE 2001": 1, "G.A GR 2002": 2},
    ),
    "one WEO subject": (
        "Country\tUnits\t2001\t2002\tEstimates Start After\n"
        "Congo, Republic of\tPercent\t1.125\tn/a\t2001\nCongo, Dem. Rep. of the\tPercent\t--\t2.125\t2001",
        {},
        {"x CG 2001": 1.125, "x CD 2002": 2.125},
    ),
    "ONS's tables": (
        "Time period,Debt\nDataset identifier code,ZZ6W\nApr 2000 to Mar 2001,9\nApr to Jun 2001,1",
        {},
        {"ZZ6W 2001Q2": 1},
    ),
    "ONS's data sets": (
        "v4_1,Marking,years,Time,uk,Geography,id,Aggregate\n"
        "1,,2001,2001,K02,United Kingdom,CP00,All\n2,p,2001,2001,K02,United Kingdom,CP01,01 Food",
        {},
        {"CP00 2001": 1, "CP01 2001": 2},
    ),
    "Bundesbank's commas": (
        ";BBK01.A;BBK01.B\nEinheit;EUR;%\n2001;1;4,125",
        {},
        {"BBK01.A 2001": 1, "BBK01.B 2001": 4.125},
    ),
    "M49 codes": ("M49 Code,year,x\n'036,2001,1\n'040,2001,2", {}, {"x AU 2001": 1, "x AT 2001": 2}),
    "IMF's codes are not ISO's": (
        "ifscode,year,x\n156,2001,1\n578,2001,2",
        {"unit_column": "ifscode"},
        {"x 156 2001": 1, "x 578 2001": 2},
    ),
    "countries' codes are not states'": (
        "ccode,year,x\n2,2001,1\n20,2001,2",
        {"unit_column": "ccode"},
        {"x 2 2001": 1, "x 20 2001": 2},
    ),
    "names overrule the IMF's numbers": (
        "Country Name,Country Code,year,x\nCanada,156,2001,1\nColombia,233,2001,2",
        {},
        {"x CA 2001": 1, "x CO 2001": 2},
    ),
    "names overrule numbers with a decimal comma": (
        "Country Name;Country Code;year;x\nCanada;156,0;2001;1\nColombia;233,0;2001;2",
        {},
        {"x CA 2001": 1, "x CO 2001": 2},
    ),
    "names tell ISO's numbers from FIPS codes": (
        "geo,name,year,x\n40,Austria,2001,1\n56,Belgium,2001,2",
        {},
        {"x AT 2001": 1, "x BE 2001": 2},
    ),
    "numbers that agree with the names give the rest": (
        "country_code,name,year,x\n276,Germany,2001,1\n250,France,2001,2\n380,Italy,2001,3\n410,Corea,2001,4",
        {},
        {"x DE 2001": 1, "x FR 2001": 2, "x IT 2001": 3, "x KR 2001": 4},
    ),
    "numbers that the user has named": (
        "Country Name,Country Code,year,x\nCanada,156,2001,1\nColombia,233,2001,2",
        {"unit_names": {"156": "FR", "233": "ES"}},
        {"x FR 2001": 1, "x ES 2001": 2},
    ),
    "a status is no dimension": (
        "FREQ;OBS_STATUS;TIME_PERIOD;OBS_VALUE\nA;A;2001;1\nA;P;2002;2",
        {},
        {"x 2001": 1, "x 2002": 2},
    ),
    "INSEE's dimensions after the period": (
        "FREQ;TIME_PERIOD;STO;OBS_STATUS;OBS_VALUE\nA;2001;B1;A;1\nA;2001;P3;P;2",
        {},
        {"B1 2001": 1, "P3 2001": 2},
    ),
    "INSEE's column of months": (
        "Libellé;;IPC\nIdBank;;001\nAnnée;Mois;\n2001;2;2,5\n2001;1;1,5",
        {},
        {"IPC 2001-01": 1.5, "IPC 2001-02": 2.5},
    ),
    "INSEE's indented table of revised years": (
        ";;2001;2002 (r);2003 (p)\n;PIB;1;2;3\nSource : Insee",
        {},
        {"PIB 2001": 1, "PIB 2002": 2, "PIB 2003": 3},
    ),
    "INE's dates": (
        "Sexo;Periodo;Total\nA;1 de abril de 2001;2\nA;1 de enero de 2001;1",
        {},
        {"Total 2001Q1": 1, "Total 2001Q2": 2},
    ),
    "INE's sections": (
        ";Nivel;;Tasa;\n;2001T2;2001T1;2001T2;2001T1\nBruto\nPIB;;1;;2\nAjustado\nPIB;;3;;4",
        {},
        {
            "Bruto.Nivel 2001Q1": 1,
            "Bruto.Tasa 2001Q1": 2,
            "Ajustado.Nivel 2001Q1": 3,
            "Ajustado.Tasa 2001Q1": 4,
        },
    ),
    "ISTAT's years above their quarters": (
        "Seleziona periodo,2001,2001,,2002\n,,T1-2001,T2-2001,\nAggregato\nPIL,9,1,2,8\nconsumi,7,3,..,6",
        {"frequency": "Q"},
        {"PIL 2001Q1": 1, "PIL 2001Q2": 2, "consumi 2001Q1": 3},
    ),
    "headings under each year": (
        ",2001,,2002,,2003,\nCountry,Level,Change,Level,Change,Level,Change\nItaly,1,2,3,,,\nSpain,,,,,,4",
        {},
        {"Level IT 2001": 1, "Change IT 2001": 2, "Level IT 2002": 3, "Change ES 2003": 4},
    ),
    "Eurostat's items across, in a workbook": (
        "NA_ITEM (Libellés),,TE,,TR\nGEO (Libellés),TIME\nAllemagne,2001,1,p,2\nRépublique tchèque,2001,:,,3"
        "\nValeur spéciale\n:,non disponible",
        {},
        {"TE DE 2001": 1, "TR DE 2001": 2, "TR CZ 2001": 3},
    ),
    "Eurostat's items across, in a TSV": (
        "geo,time\\na_item\tTE \tTR \nDE,2001\t1 p\t2 \nFR,2001\t: \t3 ",
        {},
        {"TE DE 2001": 1, "TR DE 2001": 2, "TR FR 2001": 3},
    ),
    "ECB's older site": (
        "Data Source in SDW: null\n,ICP.M.U2\n,HICP\nPeriod\\Unit:,[Percent]\n2001Feb,2\n2001Jan,1",
        {},
        {"ICP.M.U2 2001-01": 1, "ICP.M.U2 2001-02": 2},
    ),
    "BEA's regional lines of one name": (
        BEA_LINES,
        {},
        {"Farm (line 20) 2001": 1, "Farm (line 30) 2002": 2},
    ),
    "BEA's chosen line": (
        BEA_LINES,
        {"where": {"LineCode": "30"}, "variable_column": "Description"},
        {"Farm 2002": 2},
    ),
    "BLS's three decimals": ("series_id\tyear\tperiod\tvalue\nA\t2001\tM01\t1.125", {}, {"A 2001-01": 1.125}),
    "BLS's three decimals in a table": (
        "Series Id:\tA\nYear\tQtr1\tQtr2\tQtr3\tQtr4\n2001\t1.125\t\t\t",
        {},
        {"A 2001Q1": 1.125},
    ),
    "BLS's half-years across": (
        "Series ID,Dec 2001,HALF1 2001,HALF2 2001,Jan 2002\nA,1,8,9,2",
        {},
        {"A 2001-12": 1, "A 2002-01": 2},
    ),
    "MATLAB's exponents, and Stata's gaps": (
        "date,x\n2.0010000e+03,1\n2.0012500e+03,.a\n2.0015000e+03,3",
        {},
        {"x 2001Q1": 1, "x 2001Q3": 3},
    ),
    "a multiplier for each country": (SDMX + "X,FR,2001,2,9", {}, {"x DE 2001": 1, "x FR 2001": 2}),
}


@pytest.fixture
def read_all(tmp_path):
    def read_all(text, **settings):
        (tmp_path / "x.csv").write_text(text, encoding="utf-8")
        cells = ff.read(tmp_path / "x.csv", **settings).stack().dropna()
        return {" ".join(map(str, (name, *row))): value for (*row, name), value in cells.items()}

    return read_all


@pytest.mark.parametrize(("text", "settings", "values"), READINGS.values(), ids=READINGS)
def test_a_variant_is_read_whole(read_all, text, settings, values):
    assert read_all(text, **settings) == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SDMX + "X,DE,2002,2,9", "row 3: 'UNIT_MULT' changes to '9'"),
        ("geo,year,variable,units,value\nDE,2001,x,EUR,1\nDE,2002,x,%,2", "row 3: 'units' changes to '%'"),
        ("series_id;year;period;value\nA;2001;M01;1.125", "could have a decimal mark"),
        ("Libellé\nIdBank\nAnnée\n2001\n2002", "has no"),
        ("Agregado,Periodo,Total\nPIB,2001T1,160.100", "could have a decimal mark or a thousands separator"),
        ("ccode,year,x\n36.0,2001,1\n36.0,2002,1\n250.0,2001,2\n250.0,2002,2", "differ in 'ccode'"),
        ("geo,2001,2002\nDE,1,2\n\ngeo,2003,2004\nFR,3,4", "row 4 starts a second table, with '2003'"),
        ("Title,GDP\nCDID,ZZAA\n2001,1\nCDID,ZZAB\n2001,2", "row 4 starts a second table, with 'ZZAB'"),
        ("Date Fraction,x\n2001.04,1\n2001.13,2\n2001.21,3", "no header above a column of periods"),
    ],
)
def test_a_variant_that_could_mislead_is_refused(read_all, text, message):
    with pytest.raises(ff.DataError, match=message):
        read_all(text)


def test_a_change_of_currency_stops_only_the_country_that_has_it(read):
    text = "geo,year,variable,unit,value\nHR,2001,gdp,HRK,7\nHR,2002,gdp,EUR,1\nDE,2001,gdp,EUR,2"
    assert read(text, {"gdp": {"DE"}}) == {("DE", "2001", "gdp"): 2}
    with pytest.raises(ff.DataError, match="'unit' changes to 'EUR'"):
        read(text, {"gdp": {"HR"}})
