"""The connection to a Dask cluster, and the wait for its workers."""

import logging
import time
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from numerics.errors import InputError
from paper_checks.characters import visible_line

# Unless a program configures logging, Python prints these warnings on standard error.
_LOG = logging.getLogger(__name__)

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 1  # between two looks at the workers, while no task finishes
_REMIND_SECONDS = 60
_TLS_REMEDY = (
    "name the certificates in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
)


def connect(address: str) -> Any:
    """A client of the scheduler. Dask's own configuration gives the certificates for TLS."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install edftcheck with its extra: pip install '.[dask]'"
        ) from None
    try:
        security = distributed.Security()
        certified = security.get_connection_args("client")["ssl_context"] is not None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot load Dask's TLS certificates ({error}); {_TLS_REMEDY}") from None
    uses_tls = address.startswith("tls://")
    if uses_tls and not certified:
        raise InputError(f"{address} needs TLS certificates; {_TLS_REMEDY}")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = (
            "check the address, and that both sides trust the same certificate"
            if uses_tls
            else "give its address as tls://HOST:PORT, or tcp://HOST:PORT if it has no TLS"
        )
        raise InputError(f"no Dask scheduler answers at {address} ({error}); {remedy}") from None


class Watch:
    """Waits for tasks, and says so for as long as there is no worker to run them."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, visible_line(address)
        self._idle_since: float | None = None
        self._reminders = 0

    def threads(self) -> int:
        """The number of tasks that the cluster can run at once."""
        count = sum(self._client.nthreads().values())
        if not count:
            self._say_idle()
        elif self._idle_since is not None:
            self._idle_since = None
            _LOG.warning("a worker has joined %s; the run goes on", self._address)
        return count

    def finished(self, futures: list[Future[Any]]) -> Iterable[Future[Any]]:
        while not (done := wait(futures, _LOOK_SECONDS, FIRST_COMPLETED).done):
            self.threads()
        return done

    def _say_idle(self) -> None:
        if self._idle_since is None:
            self._idle_since, self._reminders = time.monotonic(), 0
            _LOG.warning(
                "the Dask scheduler at %s has no worker; waiting for one "
                "(start it with `dask worker %s`, or stop with Ctrl-C)",
                self._address,
                self._address,
            )
        waited = time.monotonic() - self._idle_since
        if waited >= _REMIND_SECONDS * (self._reminders + 1):
            self._reminders += 1
            _LOG.warning("still no worker at %s after %.0f s", self._address, waited)
