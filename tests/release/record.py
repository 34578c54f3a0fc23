"""Rewrite stored/COMMIT/ with that release's own code, of which RELEASE is a checkout:

    cp tests/release/*.py RELEASE/tests/release/
    PYTHONPATH=RELEASE/src:RELEASE/tests python RELEASE/tests/release/record.py COMMIT program projects

Then copy RELEASE/tests/release/stored/COMMIT/ back.

The agencies are the release's loopback server, and their values are its simulated demo economy.
"""

import contextlib
import importlib
import io
import json
import lzma
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import yaml
from live.agencies import Agencies, true_values
from live.server import Server
from release.program_32415eb import files_in
from release.stored_files import EXAMPLES, FIRST, PAPERS, PLANS, STORED, series_read

from fiscalflow.config.live import BaseUrls, Pauses
from fiscalflow.geography import STATES

RELEASE, *PARTS = sys.argv[1:]
LONG, FEW = ["US-AL", "US-CA"], STATES[:16]
SIMULATED = [*PAPERS, "europe", "mine", "plans"]
"""The studies to freeze. That of Ramey and Zubairy reads real data in every kind of run."""
MINE = {
    "method": "recursive",
    "units": ["DE"],
    "files": [{"path": "survey.csv", "variables": {"confidence": "Klima"}}],
    "variables": {"confidence": None, "output": {"series": "gdp", "transform": "growth"}},
    "settings": {"draws": 40, "horizon": 4},
}
PLANS_STUDY = """
method: recursive
title: Plans
trust: Simulated.
limits: It leaves out taxes.
position: 9
spec: ours
pages: true
units: [DE, FR]
from_providers: [gdp]
variables:
  g:
    series: gov_consumption
    otherwise: {series: gov_consumption_nsa, seasonal: stl}
    divide_by: [gdp_deflator]
    transform: log100
  y: {series: gdp, divide_by: [{series: gdp_deflator, lag: 0}], transform: log100}
  slack: {series: gdp, transform: hp_gap, below: 0}
  boom: {series: gdp, transform: gap, at_least: 0}
  debt: gov_debt_ratio
settings:
  {order: [g, y], shocks: [g], fiscal: {output: y, spending: g}, pooling: true,
   lags: 1, horizon: 7, draws: 40}
variants:
  longer: {title: Two lags, settings: {lags: 2}}
analyses: [multipliers]
scenarios:
  Cut: {paths: {g: [-0.1, null, -0.1]}, shock: g, horizon: 4}
budget: {debt_ratio: debt, interest_rate: {DE: 3, FR: 4}, growth_rate: 4, budget_response: 0.5}
forecast: {steps: 2, scenario: Cut}
robustness:
  Trend: {settings: {trend_degree: 1}, sample: {start: 1996Q1}, variables: {g: {scale: 2}}}
  Some: {units: [DE, FR], without: [FR], where: {debt: {at_least: 0, below: 1000}}}
  Projection: {method: local_projection, settings: {outcomes: [y], impulse: g, cumulative: true}}
compare: {shock: g, horizon: 3}
published_sample: {start: 1995Q1, end: 2004Q4}
scores:
  table_1:
    Multiplier:
      table: cumulative_multipliers
      where: {unit: pooled, horizon: 0}
      variant: longer
      scale: 1
      column: estimate
      note: Invented.
      comparable: false
multipliers:
  - table: cumulative_multipliers
    where: {unit: pooled, horizon: 0}
    instrument: spending
    horizon: On impact
    definition: Output over spending
    scale: 1
    in_brief: true
"""


def write(name, content):
    (STORED / RELEASE).mkdir(exist_ok=True)
    (STORED / RELEASE / name).write_bytes(lzma.compress(content, preset=9 | lzma.PRESET_EXTREME))


def write_json(name, content):
    write(name, json.dumps(content, default=lambda array: np.asarray(array).tolist()).encode())


def pack(name, folder, *members):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=int(member.mtime), deep=False)

    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as bundle:
        for member in members:
            bundle.add(Path(folder, member), member, filter=anonymous)
    write(f"{name}.tar.xz", content.getvalue())


def record_program():
    program = importlib.import_module(f"release.program_{RELEASE}")

    def columns(frames):
        return {
            name: json.loads(f.to_json(orient="split", double_precision=12)) for name, f in frames.items()
        }

    results = {name: program.fit(name) for name in program.FITS}
    write_json(
        "program.json.xz",
        {
            "tables": {name: columns(program.tables(result)) for name, result in results.items()},
            "figures": {name: result.figures for name, result in results.items()},
            "saved": {name: program.saved_files(results[name]) for name in program.SAVED},
            "reading": columns(program.reading()),
            "routines": {name: routine() for name, routine in program.ROUTINES.items()},
        },
    )


def fiscalflow(*arguments):
    subprocess.run([sys.executable, "-m", "fiscalflow", *arguments], check=True)


def open_project():
    if RELEASE == FIRST:
        return importlib.import_module("fiscalflow.config.project").Project()
    return importlib.import_module("fiscalflow.studies.registry").open_project({"studies": SIMULATED})


def small_world(catalogue):
    """Fewer years, four digits, and most states copies of Alabama, so that the files compress well."""
    world, truth = {}, true_values(catalogue)
    for (name, unit), series in truth.items():
        if "-" in unit and unit not in LONG:
            series = truth.get((name, LONG[0]), series)["1996":]
        first = "1977" if "-" in unit else "1985"
        last = "2013" if unit.startswith("US") else "2004"
        world[name, unit] = series[first:last].map(lambda value: round(float(f"{value:.4g}"), 3))
    return world


def record_projects():
    fiscalflow("init", "fresh")
    for example in EXAMPLES[RELEASE]:
        fiscalflow("init", f"examples/{example}", "--example", example)
    Path("examples").rename("fresh/examples")
    pack("config", "fresh", "config", "profiles", "examples")

    catalogue = open_project().catalogue
    server = Server(Agencies(catalogue, small_world(catalogue)))
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/mine.yaml").write_text(yaml.safe_dump(MINE, sort_keys=False))
    if RELEASE != FIRST:
        Path("config/studies/plans.yaml").write_text(PLANS_STUDY)
        Path("config/published").mkdir()
        Path("config/published/plans.csv").write_text(
            "exhibit,item,published,kind,note\ntable_1,Multiplier,1,number,\n"
        )
    survey = np.random.default_rng(1).normal(100, 5, 80)
    rows = [f"Q{n % 4 + 1} {1985 + n // 4};{value:.1f}\n".replace(".", ",") for n, value in enumerate(survey)]
    Path("survey.csv").write_text("Quartal;Klima\n" + "".join(rows))
    settings = {
        "beraja": {"exclude": list(STATES[len(FEW) :])},
        "canova_pappa": {"states": LONG, "countries": ["DE", "IE"]},
    }
    live = {
        "urls": {name: f"{server.url}/{name}" for name in BaseUrls.model_fields},
        "pauses": dict.fromkeys(Pauses.model_fields, 0),
    }
    config, file = {"data": "live", "settings": settings, "live": live}, Path("config/config.yaml")
    file.write_text(yaml.safe_dump(config))
    fiscalflow("run", "--cores", "2", "--", "raw", "--quiet", "all")
    server.stop()
    pack("store", ".", "config", "survey.csv", "data/live/archive", "data/live/downloads")
    if RELEASE != FIRST:
        for command in PLANS:
            fiscalflow(*command)
        write_json("outputs.json.xz", {name: files_in(name) for name in ("results/live/plans", "paper")})
        file.write_text(yaml.safe_dump(config | {"studies": SIMULATED}))
    fiscalflow("freeze", "frozen")
    pack("frozen", "frozen", *sorted(path.name for path in Path("frozen").iterdir()))
    read = {"store": series_read(open_project())}
    with contextlib.chdir("frozen"):
        read["frozen"] = series_read(open_project())
    write_json("series.json.xz", read)


if __name__ == "__main__":
    os.environ["FISCALFLOW_LOOPBACK_ONLY"] = "1"
    os.environ["PYTHONPATH"] = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path[:4])
    for key in ("FRED_API_KEY", "BEA_API_KEY"):
        os.environ.pop(key, None)
    for part in PARTS:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            {"program": record_program, "projects": record_projects}[part]()
