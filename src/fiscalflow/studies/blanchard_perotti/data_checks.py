"""What is estimated about the data themselves: unit roots, the elasticity, and the fit to the authors'."""

import numpy as np
import pandas as pd

from fiscalflow.models.specification_tests import dickey_fuller, engle_granger, phillips_perron
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.blanchard_perotti.panel import US, VARIABLES
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.blanchard_perotti.tax_elasticity import (
    Bases,
    implied_income_elasticity,
    net_tax_elasticity,
)


def unit_roots(recorder: Recorder, spec: str, frame: pd.DataFrame, settings: Settings) -> None:
    """Section 3.2's tests, on the longest run of quarters that are not left out."""
    left_out = ~outside(frame.index, settings.exclude)
    unbroken = max((run for _, run in frame[~left_out].groupby(left_out.cumsum()[~left_out])), key=len)
    logs = {name: np.log(unbroken[name].to_numpy()) for name in VARIABLES}
    logs["gap"] = logs["tax"] - logs["spending"]
    rows = [
        (name, label, *test(series, settings.lags, trend=name != "gap"))
        for name, series in logs.items()
        for label, test in (("Dickey-Fuller", dickey_fuller), ("Phillips-Perron", phillips_perron))
    ]
    rows.append(("relation", "Engle-Granger", *engle_granger(logs["tax"], logs["spending"], settings.lags)))
    recorder.detail("unit_roots", pd.DataFrame(rows, columns=["series", "test", "statistic", "p"]), spec=spec)


def elasticity(recorder: Recorder, panels: Panels, bases: Bases, settings: Settings) -> None:
    """Record the constructed elasticity, its inputs, and how well it tracks the authors' own."""
    given = settings.elasticity
    frames = [panels[name].frame for name in ("history", "accounts", "latest") if name in panels]
    accounts = pd.concat(frames).groupby(level=0).first()
    accounts = accounts[outside(accounts.index, settings.exclude)]
    ours, sample = net_tax_elasticity(accounts, bases, given), ~outside(accounts.index, [settings.sample])
    recorder.detail("elasticity", pd.DataFrame({"period": ours.index.astype(str), "a1": ours.to_numpy()}))
    numbers = {name: pair[0] for name, pair in vars(bases).items()}
    numbers["a1"] = ours[sample].mean()
    numbers["a121"] = net_tax_elasticity(accounts, bases, given, lag=1)[sample].mean()
    if "authors" in panels and len(
        theirs := panels["authors"].frame["elasticity"].reindex(ours.index).dropna()
    ):
        numbers["authors_a1"] = theirs.mean()
        numbers["correlation_with_authors"] = ours.corr(theirs)
        numbers["rms_gap_to_authors"] = np.sqrt(((ours - theirs) ** 2).mean())
        numbers["implied_income_tax_to_earnings"] = implied_income_elasticity(accounts, bases, given, theirs)
    for name, value in numbers.items():
        recorder.parameter("elasticity", US, name, value)
    recorder.note("elasticity", "Substitute series: all factory employees stand in for production workers.")
    recorder.note("elasticity", *panels["bases"].notes)


def net_tax_fit(recorder: Recorder, panels: Panels) -> None:
    """How closely each definition of net taxes, as a share of GDP, tracks the authors' share."""
    authors = panels["authors"].frame
    shares = panels["definitions"].frame.join(
        (authors["tax"] / authors["gdp"]).rename("Authors"), how="inner"
    )
    logs = np.log(shares.where(shares > 0))
    fit = {
        "Definition": shares.columns,
        "Mean, % of GDP": 100 * shares.mean(),
        "RMS gap, %": 100 * np.sqrt((logs.sub(logs["Authors"], axis=0) ** 2).mean(skipna=False)),
        "Correlation of levels": shares.corr()["Authors"],
        "Correlation of changes": shares.diff().corr()["Authors"],
    }
    recorder.detail("net_tax_fit", pd.DataFrame(fit))
