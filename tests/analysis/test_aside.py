"""A second process may draw the figures; nothing but the time tells."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet.analysis import outputs, run
from copulanet.analysis.steps import STEPS, stages
from copulanet.estimator import workers

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 6)).cumsum(axis=1)).add_prefix("v")


@pytest.fixture
def started(monkeypatch):
    processes, popen = [], subprocess.Popen

    def recorded(command, **options):
        process = popen(command, **options)
        processes.extend([process] if "copulanet.analysis.aside" in command else [])
        return process

    monkeypatch.setattr(subprocess, "Popen", recorded)
    monkeypatch.setattr(run, "FEWEST_FOR_ASIDE", 0)
    monkeypatch.setattr(workers, "available_threads", lambda: 2)
    return processes


def test_every_step_runs_once_and_after_what_it_needs():
    before, moved, meanwhile, after = stages(list(STEPS.values()))
    assert sorted(step.name for step in before + moved + meanwhile + after) == sorted(STEPS)
    assert "modules" in [step.name for step in meanwhile]
    for order in before + moved, before + meanwhile, before + moved + meanwhile + after:
        for position, step in enumerate(order):
            assert set(step.needs) <= {own.name for own in order[:position]}


@pytest.mark.slow
def test_the_files_are_the_same(started, tmp_path, monkeypatch):
    copulanet.analyse(FRAME, tmp_path / "one/out", threads=1)
    assert not started
    with monkeypatch.context() as patch:
        patch.setattr(outputs, "write_figures", None)
        copulanet.analyse(FRAME, tmp_path / "two/out", threads=2)
    assert [process.returncode for process in started] == [0]
    for name in (name for step in STEPS.values() if not step.switch for name in step.writes):
        one, two = ((tmp_path / own / "out" / name).read_bytes() for own in ("one", "two"))
        assert one == two or name.endswith(".npz"), name


@pytest.mark.slow
@pytest.mark.parametrize("python", ["false", "no-such-python"])
def test_steps_that_fail_aside_run_here(started, tmp_path, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    copulanet.analyse(FRAME, tmp_path)
    assert (tmp_path / "figures/network_copula.png").exists()


def test_an_interruption_leaves_nothing(started, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(outputs, "write_modules", interrupt)
    with pytest.raises(KeyboardInterrupt):
        copulanet.analyse(FRAME, tmp_path / "out")
    assert [process.returncode for process in started] == [-9]
    assert not (tmp_path / "out").exists()
