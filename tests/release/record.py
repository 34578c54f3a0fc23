"""Rewrite stored/ with the release's own code. Only a checkout of the release (commit 32415eb) can run it:

    PYTHONPATH=RELEASE/src:RELEASE/tests:tests python tests/release/record.py program projects

The agencies are the release's loopback server, and their values are its simulated demo economy.
"""

import contextlib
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
from release import program
from release.stored_files import STORED, series_read

from fiscalflow.config.live import BaseUrls, Pauses
from fiscalflow.config.project import Project
from fiscalflow.geography import STATES

LONG, FEW = ["US-AL", "US-CA"], STATES[:16]
MINE = {
    "method": "recursive",
    "units": ["DE"],
    "files": [{"path": "survey.csv", "variables": {"confidence": "Klima"}}],
    "variables": {"confidence": None, "output": {"series": "gdp", "transform": "growth"}},
    "settings": {"draws": 40, "horizon": 4},
}


def write(name, content):
    (STORED / name).write_bytes(lzma.compress(content, preset=9 | lzma.PRESET_EXTREME))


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
    for example in ("own_country", "us_taylor_rule"):
        fiscalflow("init", f"examples/{example}", "--example", example)
    Path("examples").rename("fresh/examples")
    pack("config", "fresh", "config", "profiles", "examples")

    catalogue = Project().catalogue
    server = Server(Agencies(catalogue, small_world(catalogue)))
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/mine.yaml").write_text(yaml.safe_dump(MINE, sort_keys=False))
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
    Path("config/config.yaml").write_text(
        yaml.safe_dump({"data": "live", "settings": settings, "live": live})
    )
    fiscalflow("run", "--cores", "2", "--", "raw", "--quiet", "all")
    server.stop()
    fiscalflow("freeze", "frozen")
    pack("store", ".", "config", "survey.csv", "data/live/archive", "data/live/downloads")
    pack("frozen", "frozen", *sorted(path.name for path in Path("frozen").iterdir()))
    read = {"store": series_read(Project())}
    with contextlib.chdir("frozen"):
        read["frozen"] = series_read(Project())
    write_json("series.json.xz", read)


if __name__ == "__main__":
    os.environ["FISCALFLOW_LOOPBACK_ONLY"] = "1"
    os.environ["PYTHONPATH"] = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path[:4])
    for key in ("FRED_API_KEY", "BEA_API_KEY"):
        os.environ.pop(key, None)
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            {"program": record_program, "projects": record_projects}[part]()
