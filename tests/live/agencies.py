"""Constructed replies in each agency's layout and units, from a table of true values.

The layouts follow the agencies' documentation and recorded replies, not fiscalflow's readers.
"""

import json
import re
import zlib

import numpy as np
import pandas as pd
import pycountry
from live.census_files import census_file, zipped
from live.server import Answer

from fiscalflow.geography import OTHER_EU_NAMES, STATES_AND_DC
from fiscalflow.sources.demo.world import simulate_world

FRED_KEY, BEA_KEY = "0123456789abcdef0123456789abcdef", "aaaaaaaa-1111-2222-3333-bbbbbbbbbbbb"
NOT_FOUND = Answer("<!DOCTYPE html><html><title>Page not found</title></html>", 404)
_THREE_LETTERS = {country.alpha_3: country.alpha_2 for country in pycountry.countries}
_LIKE = dict.fromkeys(["gov_investment_nsa", "gov_investment_annual"], "gov_consumption") | {
    "euribor_3m": "short_rate"
}
_A_YEAR = {"M": 12, "Q": 4, "Y": 1}


def true_values(catalogue, first_year=1960):
    """(variable, unit) -> the demo's series, for all that has a source, at that source's frequency."""
    world, truth = simulate_world(seed=1), {}
    for name, variable in catalogue.items():
        for source in variable.sources:
            for unit in source.areas:
                series = _simulated(world, name, unit)
                if series is not None and (name, unit) not in truth:
                    if source.frequency != series.index.freqstr[0]:
                        series = series.resample(source.frequency).mean().ffill()
                    series = series[series.index.year >= (1947 if unit == "US" else first_year)]
                    series = series[: source.ends] if source.provider == "census" else series
                    if source.typical:  # the demo is not calibrated to real sizes
                        size = abs(series[series.index.year == 2000]).median() / source.typical
                        series = series if 0.1 < size < 10 else series / size
                    # Whole thousands of dollars, as the Census Bureau prints them.
                    truth[name, unit] = series.round(3) if source.provider == "census" else series
    return truth


def _simulated(world, name, unit):
    """What the demo lacks of an EU member's spending or debt is a multiple of Austria's."""
    name = _LIKE.get(name, name.removesuffix("_annual"))
    for accounts, scale in ((world.get(unit, {}), 1), (world["AT"] if unit in OTHER_EU_NAMES else {}, 1.01)):
        if (series := accounts.get(name, accounts.get(name.removesuffix("_nsa")))) is not None:
            return series * scale
    return None


class Agencies:
    """Change `truth` or `euro_area` to change what is served."""

    def __init__(self, catalogue, truth):
        self.truth, self.euro_area, self.stamp = dict(truth), "EA20", 0
        self.sources = [(name, source) for name, v in catalogue.items() for source in v.sources]

    def revise(self, variable, unit, period, factor):
        series = self.truth[variable, unit].copy()
        series[period] = (series[period] * factor).round(3)
        self.truth[variable, unit] = series

    def __call__(self, request):
        self.stamp += 1
        _, agency, path = request.path.split("/", 2)
        answer = getattr(self, f"_{agency}")(path, request.query) or NOT_FOUND
        if not isinstance(answer, Answer):
            answer = Answer(answer)
            if agency in ("bea", "census") and "api/" not in path:
                body = answer.body.encode() if isinstance(answer.body, str) else answer.body
                answer.headers["Last-Modified"] = f"version {zlib.crc32(body)}"
                if request.headers.get("If-Modified-Since") == answer.headers["Last-Modified"]:
                    return Answer(status=304)
        return answer

    def _published(self, provider, wanted):
        """(variable, code, source, unit, series) in millions or thousands, for the codes that pass."""
        for name, source in self.sources:
            other = source.minus or source.per
            for code in filter(None, (source.code, other)):
                if source.provider != provider or not wanted(code):
                    continue
                for unit in source.areas:
                    series = self.truth.get((name, unit))
                    if series is None:
                        continue
                    series = series * (_A_YEAR[source.frequency] if source.annual_rate else 1)
                    if code == other:
                        series = series * 0 + 62.5
                    elif other:
                        series = series + 62.5 if source.minus else series * 0.625
                    yield name, code, source, unit, series

    def _fred_rows(self, code):
        for _, _, source, _, series in self._published("fred", code.__eq__):
            values = series if code == source.per else series / source.scale
            return list(zip(values.index.to_timestamp().strftime("%Y-%m-%d"), values.tolist(), strict=True))
        return []

    def _fred(self, path, query):
        rows = self._fred_rows(query["id"])
        vintage = "_" + query["vintage_date"].replace("-", "") if "alfred" in path else ""
        rows = [row for row in rows if not vintage or row[0] < query["vintage_date"]]
        return rows and _lines(f"observation_date,{query['id']}{vintage}", [f"{d},{v}" for d, v in rows])

    _alfred = _fred

    def _fred_api(self, path, query):
        rows = [row for row in self._fred_rows(query["series_id"]) if row[0] < query.get("realtime_end", "9")]
        if query["api_key"] != FRED_KEY:
            return Answer(
                '<error code="400" message="The value for variable api_key is not registered."/>', 400
            )
        if not rows:
            return Answer('<error code="400" message="Bad Request. The series does not exist."/>', 400)
        if path == "series":
            stamp = zlib.crc32(str(rows).encode())
            return f'<seriess><series id="X" units="Percent" last_updated="{stamp}"/></seriess>'
        cells = "".join(f'<observation date="{day}" value="{value}"/>' for day, value in rows)
        return f'<observations count="{len(rows)}">{cells}</observations>'

    def _bea(self, path, query):
        if path == "api/data":
            return self._bea_api(query)
        if path.endswith(".zip"):
            return self._regional_zip(path.split("/")[-1].removesuffix(".zip"))
        national = {code: (name, s) for name, code, _, _, s in self._published("bea_nipa", bool)}
        if path.endswith("NipaDataQ.txt"):
            rows = [f'{code},{p},"{v:,}"' for code, (_, s) in national.items() for p, v in _cells(s)]
            return _lines("%SeriesCode,Period,Value", rows)
        header = "%SeriesCode,SeriesLabel,MetricName,CalculationType,DefaultScale,TableId:LineNo"
        rows = [f'{c},"x","{_metric(c)[0]}","Level",{-_metric(c)[1]},T10001:1|T10002:1' for c in national]
        return _lines(header, rows)

    def _regional_zip(self, family):
        def wanted(code):
            return re.match(r"[A-Z]+", code)[0] + "_SIC" * ("S/" in code) == family

        tables = {}
        for name, code, _, unit, series in self._published("bea_regional", wanted):
            table, line = code.split("/")
            key = f' "{_fips(unit)}","Name*", ,{table},{line},"...","  Text","{_regional_unit(name)}"'
            tables.setdefault(table.removesuffix("N"), {})[key] = dict(_cells(series * 1000))
        members = {}
        for table, rows in tables.items():
            years = sorted({year for cells in rows.values() for year in cells})
            header = "GeoFIPS,GeoName,Region,TableName,LineCode,IndustryClassification,Description,Unit"
            lines = [",".join([key, *(str(row.get(y, "(NA)")) for y in years)]) for key, row in rows.items()]
            text = _lines(",".join([header, *years]), [*lines, '"Note: See the footnote file."'])
            members[f"{table}__ALL_AREAS_{years[0]}_{years[-1]}.csv"] = text
        return zipped(members)

    def _bea_api(self, query):
        table, rows = query["TableName"], []
        if table == "T10002":  # in thousands of the flat file's units; T10001 stands for an annual table
            for _, code, _, _, series in self._published("bea_nipa", bool):
                fields = {"SeriesCode": code, "UNIT_MULT": str(_metric(code)[1] + 3)}
                rows += [fields | {"TimePeriod": p, "DataValue": f"{v:,}"} for p, v in _cells(series / 1000)]
        elif query["DatasetName"] == "Regional" and not table.endswith("N"):
            codes = (f"{table}/{query['LineCode']}", f"{table}N/{query['LineCode']}")
            for name, _, _, unit, series in self._published("bea_regional", codes.__contains__):
                fields = {"GeoFips": _fips(unit), "CL_UNIT": _regional_unit(name)}
                fields["UNIT_MULT"] = "3" if "Thousands" in fields["CL_UNIT"] else "0"
                rows += [fields | {"TimePeriod": p, "DataValue": f"{v:,}"} for p, v in _cells(series * 1000)]
        results = {"Data": rows} if rows else {"Error": {"APIErrorCode": "40", "APIErrorDescription": "Bad"}}
        if query["UserID"] != BEA_KEY:
            results = {"Error": {"APIErrorCode": "1", "APIErrorDescription": "Invalid API UserId"}}
        echo = {"RequestParam": [{"ParameterName": "USERID", "ParameterValue": query["UserID"].upper()}]}
        return json.dumps({"BEAAPI": {"Request": echo, "Results": results}})

    def _census(self, path, query):
        finances = {(code, unit): s for _, code, _, unit, s in self._published("census", bool)}
        return census_file(path, finances)

    def _ons(self, path, query):
        for _, code, _, _, series in self._published("ons", query["uri"][1:].__eq__):
            money = "government" in code or "ybha" in code
            about = {"Title": "x", "CDID": code.split("/")[-2].upper(), "PreUnit": "£" * money}
            cells = [(p.replace("Q", " Q"), v) for p, v in _cells(series)]
            rows = [*about.items(), ("Unit", "m" * money), ("1990", 1), *cells, ("1990 JAN", 1)]
            return "".join(f'"{name}","{value}"\n' for name, value in rows)
        return None

    def _sdmx(self, provider, asked, area_column, unit_of):
        """Rows in reverse order and with a new time stamp, so that no two replies are the same."""
        rows, terms = [], []
        for _, source in self.sources:
            found = re.fullmatch(re.escape(source.code).replace(r"\{area\}", "(.+)"), asked)
            if source.provider == provider and found:
                codes = {unit_of(code): code for code in found[1].split("+")}
                terms = [t.split("+")[-1] for t in source.code.split("/")[-1].split(".") if t != "{area}"]
                power = 9 if source.scale != 1 else 0  # billions
                for _, _, _, unit, series in self._published(provider, source.code.__eq__):
                    start = f"{self.stamp},{','.join(terms)},{codes.get(unit)},{power}"
                    cells = _cells(series / (1000 if power else 1)) if unit in codes else []
                    rows += [f"{start},{p.replace('Q', '-Q')},{v}," for p, v in cells]
                break
        dimensions = ",".join(f"DIM{number}" for number in range(len(terms)))
        header = f"LAST UPDATE,{dimensions},{area_column},UNIT_MULT,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
        return _lines(header, rows[::-1]) if rows else None

    def _eurostat(self, path, query):
        codes = {self.euro_area: "EA", "EA": "EA" if "irt_" in path or "hicp" in path else None}
        codes |= {"EL": "GR", "GR": None}
        reply = self._sdmx("eurostat", path.removeprefix("sdmx/2.1/data/"), "geo", lambda c: codes.get(c, c))
        return reply or Answer(
            "<S:Fault><faultstring>INVALID_QUERY_DIMENSION_VALUE</faultstring></S:Fault>", 400
        )

    def _oecd(self, path, query):
        reply = self._sdmx("oecd", path.removeprefix("data/"), "REF_AREA", _THREE_LETTERS.get)
        return reply or Answer("NoResultsFound", 404)

    def _ecb(self, path, query):
        if query["format"] != "csvdata":
            return Answer("Not acceptable", 406)
        return self._sdmx("ecb", path.removeprefix("data/"), "REF_AREA", {"U2": "EA"}.get)

    def _bis(self, path, query):
        column = "BORROWERS_CTY" if "WS_TC" in path else "REF_AREA"
        return self._sdmx("bis", path.removeprefix("data/dataflow/BIS/"), column, str)


def assert_true(values, agencies, **needs):
    for name, units in needs.items():
        for unit in units.split():
            expected = agencies.truth[name, unit]
            assert list(values[name, unit].index) == list(expected.index.astype(str))
            np.testing.assert_allclose(values[name, unit], expected, rtol=1e-11)


def tidy_table(truth):
    frames = [
        pd.DataFrame({"unit": unit, "period": s.index.astype(str), "variable": name, "value": s.to_numpy()})
        for (name, unit), s in truth.items()
    ]
    return pd.concat(frames)


def _cells(series):
    return list(zip(series.index.astype(str).tolist(), series.tolist(), strict=True))


def _lines(header, rows):
    return "\r\n".join([header, *rows, ""])


def _metric(code):
    if code == "B230RC":
        return "Persons", 3
    return ("Chained Dollar IPDs", 0) if code.endswith("RD") else ("Current Dollars", 6)


def _fips(unit):
    return (STATES_AND_DC[unit].fips if unit in STATES_AND_DC else "00") + "000"


def _regional_unit(variable):
    people = variable.endswith(("population", "employment", "jobs"))
    return "Number of persons" if people else "Thousands of dollars"
