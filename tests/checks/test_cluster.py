"""A Dask cluster on this machine's loopback address, with TLS and without workers."""

import logging
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Timer
from types import SimpleNamespace

import pytest

from numerics import InputError
from paper_checks import verify
from paper_checks.campaign import cluster

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "campaigns.md"
PATIENCE = 120  # seconds, after which a script that hangs is ended
STAND_INS = f"""
hostname() {{ echo 127.0.0.1; }}
srun() {{ read -r _ < allocated; "$@"; }}
dask() {{ exec "{sys.executable}" -m dask "$@"; }}
edftcheck() {{ "{sys.executable}" -m paper_checks "$@"; }}
"""


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.mark.skipif(not shutil.which("openssl"), reason="the script needs openssl")
def test_the_slurm_script_waits_aloud_and_runs_over_tls(tmp_path, port):
    pytest.importorskip("distributed")
    (script,) = re.findall(r"```bash\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    script = script.replace("8786", str(port)).replace("--samples 100000", "16 --samples 2")
    os.mkfifo(tmp_path / "allocated")
    with subprocess.Popen(
        ["bash", "-c", STAND_INS + script],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as job:

        def end():
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)

        timer = Timer(PATIENCE, end)
        timer.start()
        try:
            assert any(f"tls://127.0.0.1:{port} has no worker" in line for line in job.stdout)
            assert not greets_a_stranger(port)
            (tmp_path / "allocated").write_text("\n")
            output = job.stdout.read()
            code = job.wait()
        finally:
            timer.cancel()
            end()
    assert code == 0, output
    assert "a worker has joined" in output and "1 equation: 1 proved." in output
    assert not list(tmp_path.glob("dask-keys*"))


def greets_a_stranger(port):
    """Whether the scheduler talks to a client that has no certificate."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    with (
        socket.create_connection(("127.0.0.1", port), PATIENCE) as connection,
        suppress(ssl.SSLError, ConnectionResetError),
        context.wrap_socket(connection) as client,
    ):
        return bool(client.recv(1))
    return False


@pytest.mark.parametrize("file", [None, "absent.pem"])
def test_tls_without_certificates_is_bad_input(port, file):
    dask = pytest.importorskip("dask")
    pytest.importorskip("distributed")
    keys = ("distributed.comm.tls.ca-file", "distributed.comm.tls.client.cert")
    with dask.config.set(dict.fromkeys(keys, file)), pytest.raises(InputError, match="CA_FILE"):
        verify("16", scheduler=f"tls://127.0.0.1:{port}")


def test_a_long_wait_is_reported_once_a_minute(monkeypatch, caplog):
    clock, workers = SimpleNamespace(now=0), {}
    monkeypatch.setattr(cluster, "time", SimpleNamespace(monotonic=lambda: clock.now))
    watch = cluster.Watch(SimpleNamespace(nthreads=lambda: workers), "here")
    with caplog.at_level(logging.WARNING):
        for clock.now in range(150):
            assert watch.threads() == 0
        workers["first"] = 1
        assert watch.threads() == watch.threads() == 1
        workers.clear()
        watch.threads()
    first, *reminders, joined, lost = caplog.messages
    assert "has no worker" in first and lost == first and "joined" in joined
    assert reminders == [f"still no worker at here after {x} s" for x in (60, 120)]
