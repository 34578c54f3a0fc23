"""A panel written as each agency and program writes one. The numbers and labels are invented.

A writer takes a frame with a column for each variable, indexed by unit and period, and gives rows of cells.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

COUNTRIES = {"DE": "Germany", "ES": "Spain", "FR": "France", "IT": "Italy", "PT": "Portugal"}
ISO3 = {"DE": "DEU", "ES": "ESP", "FR": "FRA", "IT": "ITA", "PT": "PRT"}
NUMERIC = {"DE": "276", "ES": "724", "FR": "250", "IT": "380", "PT": "620"}


@dataclass
class Form:
    write: Callable
    frequencies: str = "MQY"
    several_units: bool = False
    several_variables: bool = True
    delimiter: str = ","
    name: Callable = str
    """What a variable is called when it is read back."""
    settings: dict = field(default_factory=dict)


FORMS: dict[str, Form] = {}


def form(**about):
    def register(write):
        FORMS[write.__name__] = Form(write, **about)
        return write

    return register


def random_panel(rng, form):
    frequency = rng.choice(list(form.frequencies))
    start = pd.Period("1985-01", frequency) + int(rng.integers(0, 20))
    periods = pd.period_range(start, periods=int(rng.integers(14, 30)))
    units = (
        sorted(rng.choice(list(COUNTRIES), rng.integers(3, 6), replace=False))
        if form.several_units
        else ["DE"]
    )
    names = ["TE", "TR", "B9", "D41"][: rng.integers(2, 5) if form.several_variables else 1]
    index = pd.MultiIndex.from_product([list(map(str, units)), periods], names=["unit", "period"])
    values = (rng.normal(size=(len(index), len(names))) * 10.0 ** rng.integers(0, 5)).round(2)
    values[(rng.random(values.shape) < 0.08) & (np.arange(len(index)) % len(periods) > 3)[:, None]] = np.nan
    return pd.DataFrame(values, index, names)


def text(value, missing="", pattern="{}"):
    return missing if np.isnan(value) else pattern.format(value)


def spanish(value):
    return text(value, "", "{:,}").translate(str.maketrans(",.", ".,")) or ".."


def label(period, year="%Y", quarter="%Y-Q%q", month="%Y-%m"):
    return period.strftime({"Y": year, "Q": quarter, "M": month}[period.freqstr[0]])


def periods_of(panel):
    return panel.index.unique("period")


def down(panel, write=label, cell=text):
    return [
        [write(period), *map(cell, row)]
        for (_, period), row in zip(panel.index, panel.to_numpy(), strict=True)
    ]


def series(panel):
    return [(unit, name, panel.loc[unit, name]) for name in panel for unit in panel.index.unique("unit")]


def observations(panel):
    return [
        (unit, name, period, value)
        for unit, name, values in series(panel)
        for period, value in values.items()
    ]


def flagged(value):
    return ": c" if np.isnan(value) else f"{value} {['', 'p', 'be', 'd', 'bep'][int(abs(value) * 100) % 5]}"


def interleaved(cells, filler):
    return [cell for own in cells for cell in (own, filler)]


@form(several_units=True)
def long(panel):
    return [
        ["unit", "period", "variable", "value"],
        *([u, str(p), n, text(v)] for u, n, p, v in observations(panel)),
    ]


@form(several_units=True)
def flags_in_a_plain_table(panel):
    rows = zip(panel.index, panel.to_numpy(), strict=True)
    return [
        ["geo", "time", *panel],
        *([unit, label(period), *map(flagged, row)] for (unit, period), row in rows),
    ]


@form(several_units=True)
def numeric_countries(panel):
    rows = zip(panel.index, panel.to_numpy(), strict=True)
    return [
        ["country", "date", *panel],
        *([NUMERIC[unit], str(period), *map(text, row)] for (unit, period), row in rows),
    ]


@form(name="Item {}".format)
def bea(panel):
    periods = periods_of(panel)
    parts = [label(period, "", "Q%q", "%b").upper() for period in periods]
    return [
        ["Table 9.9. Invented Receipts"],
        ["Last Revised on: May 28, 2003 - Next Release Date June 25, 2003"],
        ["Line", "", *(str(period.year) for period in periods)],
        *[["Line", "", *parts]] * any(parts),
        ["", "Addenda:"],
        *(
            [str(n + 1), f"   Item {name}", *(text(v, "---") for v in values)]
            for n, (_, name, values) in enumerate(series(panel))
        ),
        ["Legend / Footnotes:"],
        ["1. A footnote, from 1988."],
    ]


@form(frequencies="MQ")
def years_written_once_above(panel):
    periods = periods_of(panel)
    years = [
        "" if n and period.year == periods[n - 1].year else str(period.year)
        for n, period in enumerate(periods)
    ]
    return [
        ["", *years],
        ["", *(label(period, "", "%q. Quartal", "%B") for period in periods)],
        *([name, *map(text, values)] for _, name, values in series(panel)),
    ]


@form(frequencies="Q", settings={"frequency": "Q"})
def ons(panel):
    count = panel.shape[1]
    return [
        ["Title", *(f"Invented {name}: £m" for name in panel)],
        ["CDID", *panel],
        ["PreUnit", *["£"] * count],
        ["Release Date", *["19-12-2003"] * count],
        ["Important Notes", *[""] * count],
        *([str(year), *["1206"] * count] for year in periods_of(panel).year.unique()),
        *down(panel, lambda period: period.strftime("%Y Q%q")),
        *(
            [f"{periods_of(panel)[-1].year} {month}", *["100"] * count]
            for month in ("JAN", "FEB", "MAR", "DEC")
        ),
    ]


@form(several_units=True, delimiter="\t")
def eurostat_tsv(panel):
    return [
        ["freq,unit,na_item,geo\\TIME_PERIOD", *(f"{label(period)} " for period in periods_of(panel))],
        *([f"Q,MIO_EUR,{name},{unit}", *map(flagged, values)] for unit, name, values in series(panel)),
    ]


@form(several_units=True, delimiter="\t")
def eurostat_older_tsv(panel):
    return [
        ["geo,indic_na,unit\\time", *(label(p, "%Y", "%YQ%q", "%YM%m") for p in periods_of(panel)[::-1])],
        *([f"{unit},{name},PC", *map(flagged, values[::-1])] for unit, name, values in series(panel)),
    ]


LEGEND = [[], ["Special value"], [":", "not available"], ["Available flags:"], ["p", "provisional"]]


@form(several_units=True, several_variables=False, name=lambda _: "sample")
def eurostat_browser(panel):
    german = {"DE": "Deutschland", "ES": "Spanien", "FR": "Frankreich", "IT": "Italien", "PT": "Portugal"}
    return [
        ["Daten abgefragt am 04/06/2005 10:00:00 von [ESTAT]"],
        ["Zeitliche Frequenz", "", "Jährlich"],
        [],
        ["TIME", *interleaved(map(label, periods_of(panel)), "")],
        ["GEO (Beschriftungen)"],
        *(
            [german[unit], *interleaved((text(v, ":") for v in values), "p")]
            for unit, _, values in series(panel)
        ),
        *LEGEND,
    ]


@form(several_units=True)
def eurostat_browser_with_codes(panel):
    return [
        ["TIME", "TIME", "TIME", *map(label, periods_of(panel))],
        ["GEO (Codes)", "GEO (Labels)", "NA_ITEM (Codes)"],
        *(
            [unit, COUNTRIES[unit], name, *(text(v, ":") for v in values)]
            for unit, name, values in series(panel)
        ),
        *LEGEND,
    ]


@form(several_units=True, several_variables=False, name=lambda _: "sample")
def eurostat_browser_turned(panel):
    wide = panel["TE"].unstack("unit")
    return [
        ["Dataset: ", "Invented growth [zzz001]"],
        ["GEO (Labels)", *interleaved(map(COUNTRIES.get, wide), "")],
        ["TIME"],
        *([label(period), *interleaved((text(v, ":") for v in row), "e")] for period, row in wide.iterrows()),
        *LEGEND,
    ]


@form(several_units=True)
def sdmx(panel):
    return [
        ["DATAFLOW", "LAST UPDATE", "freq", "unit", "na_item", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"],
        *(
            ["ESTAT:Z(1.0)", "31/10/03 11:00:00", "Q", "MIO", n, u, label(p), text(v), "p" * (v > 0)]
            for u, n, p, v in observations(panel)
        ),
    ]


@form(several_units=True)
def sdmx_with_labels(panel):
    return [
        [
            "STRUCTURE",
            "REF_AREA: Reference area",
            "MEASURE: Measure",
            "TIME_PERIOD: Time",
            "OBS_VALUE",
            "CURRENCY: Currency",
        ],
        *(
            ["DATAFLOW", f"{ISO3[u]}: {COUNTRIES[u]}", f"{n}: An item", label(p), text(v), u]
            for u, n, p, v in observations(panel)
        ),
    ]


@form(several_units=True)
def sdmx_with_columns_of_labels(panel):
    return [
        [
            "STRUCTURE",
            "REF_AREA",
            "Reference area",
            "MEASURE",
            "Measure",
            "TIME_PERIOD",
            "Time period",
            "OBS_VALUE",
            "Observation value",
        ],
        *(
            ["DATAFLOW", ISO3[u], COUNTRIES[u], n, f"Item {n}", label(p), "", text(v), ""]
            for u, n, p, v in observations(panel)
        ),
    ]


@form(name="Invented ratio (ZZZ.Q.{}.X)".format)
def ecb_portal(panel):
    rows = [["DATE", "TIME PERIOD", *(f"Invented ratio (ZZZ.Q.{name}.X)" for name in panel)]]
    for period, row in zip(
        periods_of(panel), down(panel, lambda p: label(p, "%Y", "%YQ%q", "%Y%b")), strict=True
    ):
        rows.append([str(period.end_time.date()), *",".join(row).rstrip(",").split(",")])
    return rows


@form(delimiter=";", name="BBZZ1.Q.DE.{}".format)
def bundesbank(panel):
    rows = down(
        panel, cell=lambda value: text(value, ".", "{:.3f}").replace(".", ",") if value == value else "."
    )
    return [
        ["", *(f"BBZZ1.Q.DE.{name}{flags}" for name in panel for flags in ("", "_FLAGS"))],
        ["", *interleaved((f"Erfundene Reihe {name} / Deutschland" for name in panel), "")],
        ["Dezimalstellen", *interleaved("3" * panel.shape[1], "")],
        ["Einheit", *interleaved(["2020=100"] * panel.shape[1], "")],
        ["Stand vom", *interleaved(["30.09.2003 15:41:20 Uhr"] * panel.shape[1], "")],
        *([period, *interleaved(cells, "Vorläufiger Wert")] for period, *cells in rows),
        ["", "Allgemein: Eine Bemerkung, gültig seit 1. April 1968."],
    ]


@form(delimiter=";", name="Dépenses {}".format)
def insee(panel):
    rows = down(panel, lambda period: label(period, quarter="%Y-T%q"))[::-1]
    return [
        ["Libellé", *interleaved((f"Dépenses {name}" for name in panel), "Codes")],
        ["idBank", *interleaved((f"00000000{n}" for n in range(panel.shape[1])), "")],
        ["Dernière mise à jour", *interleaved(["28/08/2003 08:45"] * panel.shape[1], "")],
        ["Période", *[""] * 2 * panel.shape[1]],
        *([period, *interleaved(cells, "A")] for period, *cells in rows),
    ]


@form(delimiter=";")
def insee_by_rows(panel):
    rows = [
        [
            "Libellé",
            "idBank",
            "Dernière mise à jour",
            "Période",
            *(label(p, quarter="%Y-T%q") for p in periods_of(panel)),
        ]
    ]
    for n, (_, name, values) in enumerate(series(panel)):
        rows += [
            [name, f"00000000{n}", "28/08/2003 08:45", "", *map(text, values)],
            ["Codes", "", "", "", *"A" * len(values)],
        ]
    return rows


@form(delimiter=";")
def ine(panel):
    return [
        ["Tipo de dato", "Agregados", "Periodo", "Total"],
        *(
            ["Dato base", n, label(p, "%Y", "%YT%q", "%YM%m"), spanish(v)]
            for _, n, p, v in observations(panel)[::-1]
        ),
    ]


@form(delimiter="|")
def istat(panel):
    months = "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic".split()  # noqa: SIM905
    return [
        [
            "ITTER107",
            "Territorio",
            "TIPO_DATO",
            "Tipo aggregato",
            "TIME",
            "Seleziona periodo",
            "Value",
            "Flag Codes",
            "Flags",
        ],
        *(
            [
                "IT",
                "Italia",
                n,
                f"voce {n}",
                label(p),
                label(p, "%Y", "T%q-%Y", f"{months[p.month - 1]}-%Y"),
                text(v),
                "",
                "",
            ]
            for _, n, p, v in observations(panel)
        ),
    ]


@form(frequencies="QY", delimiter=";")
def istat_table(panel):
    return [
        ["Dataset: Conti inventati"],
        ["Seleziona periodo", "", *(label(period, quarter="T%q-%Y") for period in periods_of(panel))],
        ["Tipo aggregato"],
        *([name, "", *map(spanish, values)] for _, name, values in series(panel)),
        ["Dati estratti il 04 giu 2005 10:00 UTC (GMT) da I.Stat"],
    ]


def year_by_part(values, names):
    table = values.set_axis(pd.MultiIndex.from_arrays([values.index.year, values.index.month])).unstack()
    return [[str(year), *map(text, row), "1.5"] for year, row in table.iterrows()], names[table.shape[1] == 4]


BLS_PARTS = (
    pd.period_range("2000", periods=12, freq="M").strftime("%b").tolist(),
    ["Qtr1", "Qtr2", "Qtr3", "Qtr4"],
)


@form(frequencies="MQ")
def bls(panel):
    rows = []
    for _, name, values in series(panel):
        years, parts = year_by_part(values, BLS_PARTS)
        rows += [["Series Id:", name], ["Base Period:", "1982-84=100"], ["Years:", "1985 to 1999"], []]
        rows += [["Year", *parts, "Annual"], *years, []]
    return rows


@form(frequencies="MQ", several_variables=False, name=lambda _: "sample")
def parts_by_years(panel):
    years, parts = year_by_part(panel["TE"].droplevel("unit"), BLS_PARTS)
    return [list(row) for row in zip(["", *parts, "Average"], *years, strict=True)]


@form(frequencies="M", settings={"frequency": "M"})
def bls_flat(panel):
    rows = [[n, str(p.year), p.strftime("M%m"), text(v)] for _, n, p, v in observations(panel)]
    return [["series_id", "year", "period", "value"], *rows, [rows[0][0], rows[0][1], "M13", "1.5"]]


@form(frequencies="Y", several_units=True, delimiter="\t")
def weo(panel):
    return [
        [
            "WEO Country Code",
            "ISO",
            "WEO Subject Code",
            "Country",
            "Subject Descriptor",
            "Units",
            "Scale",
            *map(str, periods_of(panel)),
            "Estimates Start After",
        ],
        *(
            [
                str(ord(u[0]) + 60),
                ISO3[u],
                n,
                COUNTRIES[u],
                "Output",
                f"In {n}",
                "",
                *(text(x, "n/a", "{:,.3f}") for x in v),
                "1999",
            ]
            for u, n, v in series(panel)
        ),
        [],
        ["An invented database, October 2005"],
    ]


@form(frequencies="Y", several_units=True, several_variables=False, name=lambda _: "Debt (Percent of GDP)")
def datamapper(panel):
    return [
        ["Debt (Percent of GDP)", *map(str, periods_of(panel))],
        [],
        *([COUNTRIES[unit], *(text(v, "no data") for v in values)] for unit, _, values in series(panel)),
        [],
        ["©IMF, 2005"],
    ]


@form(frequencies="MQ")
def fred_md(panel):
    return [
        ["sasdate", *panel],
        ["Transform:", *"5261"[: panel.shape[1]]],
        *down(panel, lambda period: f"{period.end_time.month}/1/{period.year}"),
        [""] * (panel.shape[1] + 1),
    ]


@form(delimiter=" ")
def r_table(panel):
    return [list(panel), *down(panel, lambda p: label(p, "%Y", "%Y Q%q", "%b %Y"), lambda v: text(v, "NA"))]


@form()
def r_names(panel):
    header = ["", *(label(period, "X%Y", "X%Y.Q%q", "X%Y.%m.01") for period in periods_of(panel))]
    return [header, *([name, *(text(v, "NA") for v in values)] for _, name, values in series(panel))]


@form(frequencies="MQ", delimiter=";")
def year_written_once(panel):
    rows = down(panel, lambda period: label(period, "", "T%q", "%b"))
    years = periods_of(panel).year
    once = ["" if n and year == years[n - 1] else str(year) for n, year in enumerate(years)]
    return [["", "", *panel], *([year, *row] for year, row in zip(once, rows, strict=True))]


def days(origin):
    return lambda period: str((period.start_time.date() - origin).days)


def decimal_year(digits):
    return lambda period: str(round(period.year + (period.start_time.month - 1) / 12 - 1e-13, digits))


def dated(name, heading, write, **about):
    FORMS[name] = Form(lambda panel: [[heading, *panel], *down(panel, write)], **about)


dated("stata_text", "t", lambda period: label(period, "%Y", "%Yq%q", "%Ym%m"))
dated("stata_quarters", "qdate", lambda period: str(period.ordinal + 40), frequencies="Q")
dated("stata_months", "mdate", lambda period: str(period.ordinal + 120), frequencies="M")
dated("stata_days", "date", days(dt.date(1960, 1, 1)), settings={"dates_from": "stata"})
dated("r_days", "date", days(dt.date(1970, 1, 1)), settings={"dates_from": "r"})
dated("matlab_days", "dates", lambda period: str(period.start_time.toordinal() + 366))
dated("matlab_text", "Time", lambda period: period.start_time.strftime("%d-%b-%Y"))
for digits in (2, 3, 13):
    dated(f"decimal_years_{digits}", "DATES", decimal_year(digits), frequencies="MQ")
dated("shiller", "Date", lambda period: str(float(period.strftime("%Y.%m"))), frequencies="M")
