"""What every method shares: its models, its help, its units, and that it can be subclassed."""

import inspect
import json
import pydoc
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.results.estimates import Estimates


def test_a_result_keeps_each_units_model(macro):
    result = ff.Recursive(draws=60).fit({"DE": macro[:300], "FR": macro[300:]})
    model = result.models["FR"]
    assert list(result.models) == ["DE", "FR"] and model.periods[0] == macro.index[302]
    assert model.draws.coefficients.shape == (60, 7, 3) and model.weights.sum() == pytest.approx(1)
    np.testing.assert_allclose(model.shocks @ model.draws.estimate.impact[0].T, model.residuals, atol=1e-10)


def test_a_unit_that_cannot_be_estimated_is_left_out_by_name(macro):
    method, gappy = ff.Recursive(draws=50), macro.drop(macro.index[9])
    result = method.fit({"DE": macro, "MT": macro[:6], "CY": gappy})
    assert sorted(text[:14] for text in result.warnings) == ["CY is left out", "MT is left out"]
    pd.testing.assert_frame_equal(result.to_frame(), method.fit({"DE": macro}).to_frame())
    with pytest.raises(ff.FiscalflowError, match="No unit can be estimated") as caught:
        method.fit({"MT": macro[:6], "CY": gappy})
    assert isinstance(caught.value, ValueError)


def test_a_subclass_of_a_method_can_add_a_setting(macro):
    class Rescaled(ff.Recursive):
        factor: float = 1.0

        def estimate(self, frame, rng):
            return super().estimate(self.factor * frame, rng)

    ours, plain = Rescaled(factor=3, draws=50).fit(macro), ff.Recursive(draws=50).fit(macro)
    np.testing.assert_allclose(ours.to_frame()["upper"], 3 * plain.to_frame()["upper"], atol=1e-9)


def test_a_method_that_is_no_var_records_its_own_results(macro):
    class Mean(ff.Method):
        question: ClassVar[str] = "What is usual?"

        def estimate(self, frame, rng):
            return frame.mean()

        def record(self, model, out):
            for name, value in model.items():
                out.parameter(name, value)

    result = Mean().fit(macro)
    np.testing.assert_allclose(result.to_frame()["estimate"], macro.mean())
    assert set(result.to_frame()["spec"]) == {"mean"} and "Parameters" in result.summary()


@pytest.mark.parametrize("name", METHODS)
def test_help_gives_each_setting_with_its_default_and_meaning(name):
    method = method_named(name)
    text, signature = pydoc.render_doc(method, renderer=pydoc.plaintext), inspect.signature(method)
    words = " ".join(text.replace("|", " ").split())
    assert set(signature.parameters) == set(method.model_fields) and signature.parameters["level"].default
    assert all(field.description[:25] in words for field in method.model_fields.values())
    assert len(text.splitlines()) < 130 and "model_validate" not in text


@pytest.mark.slow
def test_saved_results_record_the_seed_the_software_and_the_format(macro, tmp_path):
    ff.Recursive(order=["g"], draws=50).fit(macro[:80], seed=7).save(tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    assert record["built_from"]["seed"] == 7 and record["format_version"] == 1
    assert record["built_from"]["software"]["fiscalflow"] == ff.__version__
    assert (tmp_path / "figures/figure_history.png").is_file()
    (tmp_path / "run.json").write_text(json.dumps(record | {"format_version": 2}))
    with pytest.raises(ff.DataError, match="Upgrade fiscalflow"):
        Estimates.load(tmp_path)
