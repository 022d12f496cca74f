"""The suite must fail when the engine is broken, even with no dataset."""

from dataclasses import replace

import numpy as np
import pytest

from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.published.welch import decision as welch
from spectraseal.methods.published.welch import statistics as welch_statistics
from spectraseal.spectra import nominal
from spectraseal.validation.suite.runner import run_suite


def wrong_df(patch):
    patch.setattr(welch_statistics, "round_df", lambda df, rounding: np.full_like(df, 4.0))


def wrong_bin(patch):
    patch.setattr(nominal, "nominal_mz", lambda mz, boundary: np.floor(mz).astype(np.int64))


def dropping(mz):
    def dropped_ion(patch):
        whole = welch.summarise

        def summarise(injections, model):
            side = whole(injections, model)
            return replace(side, mean=side.mean * (np.arange(side.mean.shape[-1]) != mz - 40))

        patch.setattr(welch, "summarise", summarise)

    return dropped_ion


def wrong_sd(patch):
    right = NoiseModel.sd
    patch.setattr(NoiseModel, "sd", lambda self, mean: 1.01 * right(self, mean))


def crash(patch):
    patch.setattr(welch, "summarise", lambda injections, model: 1 / 0)


@pytest.mark.parametrize(
    ("sabotage", "protocol", "caught_by"),
    [
        (wrong_df, "bodnar-willard", {"p-79-up", "p-79-down", "limit-down"}),
        (wrong_sd, "bodnar-willard", {"sd-67640"}),
        (wrong_bin, "engine", {"bin-default", "bin-half", "bin-sum"}),
        (dropping(317), "engine", {"every-ion"}),
        (crash, "engine", {"every-ion", "weak"}),
    ],
)
def test_a_broken_engine_fails_the_command(cli, tmp_path, monkeypatch, sabotage, protocol, caught_by):
    sabotage(monkeypatch)
    monkeypatch.setattr("spectraseal.operations.no_lab.validating.suite_pdf", lambda *_, **__: b"")
    result = cli("validate", "--out", tmp_path, "--only", protocol, "--json", code=1).json
    assert not result["ok"]
    assert {f"{protocol}.{name}" for name in caught_by} <= set(result["regressions"])
    assert "failed" in [requirement["outcome"] for requirement in result["requirements"]]


@pytest.mark.parametrize("sabotage", [None, wrong_df, wrong_bin, dropping(91)])
def test_the_real_spectra_catch_it_too(data_dir, nist, monkeypatch, sabotage):
    monkeypatch.setattr(
        "spectraseal.validation.suite.materials.load_nist", lambda *_: replace(nist, _stacks={})
    )
    if sabotage:
        sabotage(monkeypatch)
    result = run_suite(data_dir, only=["fixed-split"])
    assert result.ok == (sabotage is None)
    statuses = {check.status for check in result.checks if check.id.startswith("fixed-split.")}
    assert ("differs" in statuses) if sabotage else (statuses == {"reproduced"})
