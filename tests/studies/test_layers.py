"""Rewording a paper's exhibits reruns neither its panels nor its estimates."""

import pytest

from fiscalflow.fingerprints import modules_used

PAPERS = ("afonso_sousa", "beraja", "blanchard_perotti", "canova_pappa", "thams")
PRESENTING = {"exhibits", "figures", "findings", "further_tables", "scores", "summary", "tables"}
SHARED = {f"fiscalflow.studies.{name}" for name in ("content", "reader", "score_sheet")}


@pytest.mark.parametrize("paper", PAPERS)
def test_estimation_imports_nothing_that_only_presents(paper):
    package = f"fiscalflow.studies.{paper}"
    presenting = SHARED | {f"{package}.{name}" for name in PRESENTING}
    assert not presenting & modules_used(*(f"{package}.{name}" for name in ("settings", "panel", "estimate")))
    assert modules_used(f"{package}.exhibits", f"{package}.summary") >= SHARED
