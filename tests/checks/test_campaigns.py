"""Parallel runs, and logs that resume."""

import json
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from numerics import InputError
from paper_checks import verify
from paper_checks.campaign import workers
from paper_checks.campaign.log import open_log
from paper_checks.campaign.records import Totals

NUMBERS, OPTIONS = ["16", "35"], {"samples": 30, "digits": 20, "seed": 3}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    log = tmp_path_factory.mktemp("campaign") / "log.jsonl"
    return verify(NUMBERS, log=log, **OPTIONS).to_json(), log.read_bytes()


def slots(log):
    return sorted(json.loads(line)["sample"] for line in log.read_text().splitlines()[1:])


def test_jobs_do_not_change_the_report(unbroken):
    assert verify(NUMBERS, jobs=2, **OPTIONS).to_json() == unbroken[0]


@pytest.mark.parametrize("cut", [20, -3000, -1])
def test_a_log_cut_anywhere_resumes(unbroken, tmp_path, cut):
    log = tmp_path / "log.jsonl"
    log.write_bytes(unbroken[1][:cut])
    assert verify(NUMBERS, log=log, **OPTIONS).to_json() == unbroken[0]
    assert log.read_bytes() == unbroken[1]


def test_a_log_grows_with_more_samples(unbroken, tmp_path):
    log = tmp_path / "log.jsonl"
    verify(NUMBERS, log=log, **OPTIONS | {"samples": 1})
    assert verify(NUMBERS, log=log, **OPTIONS).to_json() == unbroken[0]
    assert log.read_bytes().splitlines()[1:] == unbroken[1].splitlines()[1:]
    assert verify(NUMBERS, log=log, **OPTIONS).to_json() == unbroken[0]


def test_fewer_samples_end_a_campaign_that_has_not_passed_them(unbroken, tmp_path):
    log = tmp_path / "log.jsonl"
    log.write_bytes(b"".join(unbroken[1].splitlines(keepends=True)[:3]))
    assert verify(NUMBERS, log=log, **OPTIONS | {"samples": 3}).samples == 3
    assert slots(log) == [0, 1, 2]


def test_a_repeated_line_counts_once(unbroken, tmp_path):
    log = tmp_path / "log.jsonl"
    log.write_bytes(unbroken[1] + unbroken[1].splitlines(keepends=True)[3])
    assert verify(NUMBERS, log=log, **OPTIONS).to_json() == unbroken[0]


@pytest.mark.parametrize(
    ("edit", "changes", "message"),
    [
        (bytes, {"seed": 4}, "seed 3, not 4"),
        (bytes, {"digits": 30}, "digits 20, not 30"),
        (lambda x: x.replace(b'"35"]', b'"36"]'), {}, "other equations"),
        (lambda x: x.replace(b'"format":1', b'"format":9'), {}, "format 1, not 9"),
        (lambda x: x.replace(b'{"sample":2,', b"{oops"), {}, ":4: this line is damaged"),
        (lambda x: x.replace(b'{"sample":2,', b'{"sample":-2,'), {}, ":4: this line is damaged"),
        (lambda x: x.replace(b"sites = ", b"places = ", 1), {}, ":2: this line is damaged"),
        (lambda x: x[:-9], {"samples": 5}, "beyond 5 samples.*--samples 29 or more"),
        (lambda x: b"my notes", {}, "not a campaign log"),
    ],
)
def test_a_foreign_log_is_refused_and_kept(unbroken, tmp_path, edit, changes, message):
    log = tmp_path / "log.jsonl"
    log.write_bytes(edit(unbroken[1]))
    with pytest.raises(InputError, match=message):
        verify(NUMBERS, log=log, **OPTIONS | changes)
    assert log.read_bytes() == edit(unbroken[1])


def test_two_runs_cannot_share_a_log(tmp_path):
    log = tmp_path / "log.jsonl"
    with open_log(log, {"samples": 1}, Totals()), pytest.raises(InputError, match="another run"):
        verify(NUMBERS, log=log, **OPTIONS)


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_command_resumes(unbroken, tmp_path, sent, code):
    log = tmp_path / "log.jsonl"
    flags = [f"--{name}={value}" for name, value in OPTIONS.items()]
    command = [sys.executable, "-m", "paper_checks", "verify", *NUMBERS, *flags, f"--log={log}"]
    with subprocess.Popen(
        [*command, "--jobs=2"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (log.exists() and log.read_text().count("\n") > 3):
            time.sleep(0.005)
        (os.killpg if sent == signal.SIGINT else os.kill)(process.pid, sent)
        # The pipe closes only once the workers have gone too.
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    assert verify(NUMBERS, log=log, **OPTIONS).to_json() == unbroken[0]
    assert slots(log) == list(range(OPTIONS["samples"]))


@pytest.mark.parametrize(("platform", "size"), [("win32", 61), ("darwin", 64)])
def test_the_pool_keeps_to_the_limit_of_windows(monkeypatch, platform, size):
    pool = MagicMock()
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    with workers.workers(64, None):
        assert pool.call_args.args[0] == size


def test_dask_survives_a_killed_worker(unbroken, tmp_path):
    distributed = pytest.importorskip("distributed")
    log, killed = tmp_path / "log.jsonl", []
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = min(client.run(os.getpid).values())

        def kill_midway(done, total):
            if done == 10 and not killed:
                os.kill(victim, signal.SIGKILL)
                killed.append(victim)

        report = verify(
            NUMBERS, scheduler=cluster.scheduler_address, log=log, progress=kill_midway, **OPTIONS
        )
    assert killed
    assert report.to_json() == unbroken[0]
    assert slots(log) == list(range(OPTIONS["samples"]))
