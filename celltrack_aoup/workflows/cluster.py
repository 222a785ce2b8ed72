"""A Dask cluster as an executor that never waits in silence."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from typing import Any

from ..core import progress
from ..core.messages import InputError
from ..core.shell import install_command

# In seconds. A worker that a cluster restarts, or starts on demand, is back well within this time.
_PATIENCE = 30
_CONNECTION_TIMEOUT = 15


class _Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False)

    def map(self, job: Callable[..., Any], *items: Iterable[Any], **_: Any) -> Iterator[Any]:  # type: ignore[override]
        return map(
            self._result, [self._executor.submit(job, *arguments) for arguments in zip(*items, strict=True)]
        )

    def _result(self, future: "Future[Any]") -> Any:
        from distributed import KilledWorker

        self._wait_for(future)
        if (
            future.cancelled()
            or isinstance(future.exception(), KilledWorker)
            or self._client.status != "running"
        ):
            raise self._lost()
        return future.result()

    def _wait_for(self, future: "Future[Any]") -> None:
        alone_since = None
        while not wait([future], timeout=1).done and not future.cancelled():
            if self._has_workers():
                alone_since = None
            elif alone_since is None:
                alone_since = time.monotonic()
                progress.status(f"Waiting for a worker to join the Dask cluster at {self._address}")
            elif time.monotonic() - alone_since > _PATIENCE:
                raise InputError(
                    f"The Dask cluster at {self._address} has had no worker for {_PATIENCE} s. Start its workers and "
                    "run again, which keeps the finished movies. Or use --jobs.",
                    code="no_workers",
                    option="scheduler",
                )

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except (OSError, AttributeError):
            raise self._lost() from None

    def _lost(self) -> InputError:
        return InputError(
            f"The Dask cluster at {self._address} lost a job: a worker or the scheduler ended early, perhaps out of "
            "memory. Give the workers more memory and run again, which keeps the finished movies.",
            code="worker_lost",
            option="scheduler",
        )


@contextmanager
def cluster_at(address: str) -> Iterator[Executor]:
    """An executor whose ``map`` runs on the cluster."""
    try:
        from distributed import Client

        client = Client(address, timeout=_CONNECTION_TIMEOUT, set_as_default=False)
    except ImportError:
        raise InputError(
            f"--scheduler needs Dask. Install it with: {install_command('distributed')}",
            code="missing_package",
            option="scheduler",
        ) from None
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, or use --jobs.",
            code="no_scheduler",
            option="scheduler",
        ) from None
    with client:
        yield _Cluster(client, address)
