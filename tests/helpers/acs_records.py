"""Simulated ACS person files, under each year's coding."""

import zipfile

import numpy as np
import pandas as pd

_SCHOOLING = {True: np.array([8, 9, 12, 13, 15]), False: np.array([15, 17, 20, 21, 23])}


def people(rng, rows, fips, year, premium=0.0, graduates=0.2):
    """The same generator gives the same people in any year. `premium` is the state's true wage effect."""
    education = np.where(rng.random(rows) < graduates, 4, rng.integers(0, 4, rows))
    band, hours = rng.choice([1, 1, 1, 3], rows), rng.choice([20, 35, 40, 40, 55, 70], rows)
    weeks = np.where(band == 1, 51, 43)
    earnings = np.exp(3 + premium + 0.2 * (education - 2) + rng.normal(0, 0.1, rows)) * weeks * hours
    return pd.DataFrame(
        {
            "STATE" if year >= 2023 else "ST": f"{fips:02d}",
            "ADJUST" if year < 2008 else "ADJINC": 1_000_000,
            "PWGTP": rng.integers(1, 300, rows),
            "AGEP": rng.integers(16, 80, rows),
            "CIT": rng.integers(1, 6, rows),
            "SCHL": _SCHOOLING[year < 2008][education],
            "RAC1P": rng.integers(1, 10, rows),
            "ESR": rng.choice([1, 1, 1, 2, 3, 6], rows),
            "WKHP": hours,
            "WKWN" if year >= 2019 else "WKW": band if 2008 <= year < 2019 else weeks,
            "WAGP": (0.9 * earnings).round().astype(int),
            "SEMP": (0.1 * earnings).round().astype(int),
        }
    )


def write_zip(path, records):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        bundle.writestr("README.pdf", "")
        bundle.writestr("persons.csv", records.to_csv(index=False))
    return path
