"""Cross every method with every pair of features, the rarer ones too, and print each fault.

    python validation/feature_pairs.py [MIXTURES] [METHOD...]

Each pair has its truth, its figures, its quoted numbers and its invariance checked. For each method, MIXTURES
random sets of features (by default 3) are also drawn by Matplotlib and run as a YAML study.
"""

import contextlib
import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "helpers")]

from pairs import checks  # noqa: E402
from pairs.cases import EVERY, METHODS, Case, accepted, pairs_of, sharing_fits  # noqa: E402
from support import run_study  # noqa: E402


def own_study(content):
    Path("config/studies").mkdir(parents=True, exist_ok=True)
    Path("config/studies/mine.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return run_study("mine", ".")


def report(case, check, *arguments):
    try:
        faults = check(case, *arguments)
    except Exception as error:  # a crash is a finding too
        faults = [repr(error)]
    if faults:
        print(case, *faults[:4], sep="\n    ", flush=True)
    return bool(faults)


def main(mixtures=3, *names):
    logging.disable(logging.WARNING)
    for method in (method for method in METHODS if not names or method.name in names):
        pairs = sharing_fits(pairs_of(method, EVERY))
        rng, features = np.random.default_rng(1), accepted(method, EVERY)
        failed = sum(report(case, checks.all_or_refusal) for case in pairs)
        for _ in range(int(mixtures)):
            case = Case.of(method, [name for name in features if rng.random() < 0.35])
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                failed += report(case, checks.everything, own_study)
        print(f"{method.name}: {failed} of {len(pairs) + int(mixtures)} cases have faults", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
