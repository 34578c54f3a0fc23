"""Constructed files of the Census Bureau's three eras, and of its microdata."""

import io
import re
import tempfile
import zipfile
from functools import lru_cache
from pathlib import Path

from pyopenvba.access import AccessDatabase, ColumnSpec

from fiscalflow.geography import STATES_AND_DC

TABLES = {
    "1_Revenues": {
        "revenue": "Total Revenue",
        "taxes": "Total Taxes",
        "sales_tax": "Tot Sales & Gr Rec Tax",
        "income_tax": "Individual Income Tax (T40)",
        "corporate_tax": "Corp Net Income Tax (T41)",
    },
    "2_ExpendituresA": {
        "direct_expenditure": "Direct Expenditure",
        "capital_outlay": "Total Capital Outlays",
    },
    "4_Debt_and_Cash_&_Securities": {"debt": "Total Debt Outstanding"},
}
CURRENT_CODES = {
    "revenue": "SF0001|AGG",
    "direct_expenditure": "SF0175|AGG",
    "capital_outlay": "SF0178|AGG",
    "taxes": "SF0036|AGG",
    "sales_tax": "SF0038|AGG",
    "income_tax": "SF0051|T40",
    "corporate_tax": "SF0052|T41",
    "debt": "SF0455|AGG",
}
NUMBERS = {code: n for n, code in enumerate(sorted(STATES_AND_DC, key=lambda c: STATES_AND_DC[c].name), 1)}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as bundle:
        for name, data in members.items():
            bundle.writestr(zipfile.ZipInfo(name), data)
    return content.getvalue()


def census_file(path, finances):
    """`finances` maps (item, state) to annual series in millions."""
    records = {}
    for (item, state), series in finances.items():
        for year, value in zip(series.index.year.tolist(), series.tolist(), strict=True):
            records.setdefault((state, year), {})[item] = round(1000 * value)
    if path.endswith("historical/State_Govt_Fin.zip"):
        return database(tuple((*key, tuple(row.items())) for key, row in records.items() if key[1] <= 2008))
    if found := re.fullmatch(r"govs/state/(\d\d)state35.txt", path):
        rows = {state: row for (state, year), row in records.items() if year == 2000 + int(found[1])}
        return "".join(line for state, row in rows.items() for line in _item_lines(state, found[1], row))
    if path.endswith("state/data/api_dataset/GOVSSTATEFINTIMESERIES.zip"):
        lines = [
            f"x|{NUMBERS[state]:02}|{STATES_AND_DC[state].name}|002|{year}|{CURRENT_CODES[item]}|{amount}|\n"
            for (state, year), row in records.items()
            for item, amount in row.items()
            if year >= 2012
        ]
        header = "#GEO_ID|ST|GEO_LABEL|GOVTYPE|YEAR|AGG_DESC|ITEM_CODE|AMOUNT|AMOUNT_F\n"
        return zipped({"GOVSSTATEFINTIMESERIES.dat": header + "".join(lines), "README.txt": "x"})
    if re.search(r"pums/(200[56]|20(0[7-9]|1\d)/1-Year)/csv_p..\.zip", path):
        return zipped({"ss.csv": "SERIALNO,pwgtp,WAGP\n1,20,30000\n"})
    return None


@lru_cache(maxsize=4)
def database(records):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "State_Govt_Finances.mdb")
        with AccessDatabase.create_new(path) as access:
            for name, columns in TABLES.items():
                amounts = [ColumnSpec(column, "Double") for column in columns.values()]
                table = access.create_table(
                    name, [ColumnSpec("Year4", "Long"), ColumnSpec("Name", "Text", 40), *amounts]
                )
                table.insert_row({"Year4": 2000, "Name": "US STATE GOVTS"})
                for state, year, row in records:
                    cells = {columns[item]: float(amount) for item, amount in row if item in columns}
                    table.insert_row({"Year4": year, "Name": f"{state[3:]} STATE GOVT", **cells})
            access.save()
        return zipped({path.name: path.read_bytes()})


def _item_lines(state, year, row):
    items = {
        "T09": row["sales_tax"] - 7,
        "T13": 7,
        "T40": row["income_tax"],
        "T41": row["corporate_tax"],
        "T99": row["taxes"] - row["sales_tax"] - row["income_tax"] - row["corporate_tax"],
        "B79": row["revenue"] - row["taxes"] + 5,
        "X08": -5,
        "F44": row["capital_outlay"],
        "E18": row["direct_expenditure"] - row["capital_outlay"],
        "49U": row["debt"],
        # Aid to localities, equipment (within G), own funds, debt issued and function 27: in no total.
        **dict.fromkeys(("M12", "K44", "X04", "29U", "E27", "F27"), 999),
    }
    return [f"{NUMBERS[state]:02}{0:012}{item}{n:>12}{year}{year}24\r\n" for item, n in items.items() if n]
