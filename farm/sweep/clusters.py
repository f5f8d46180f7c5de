"""Three ways to get a Dask client: local workers, a batch system, or a running scheduler."""

import logging
import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security
from distributed.comm.inproc import global_manager
from distributed.system import MEMORY_LIMIT

from farm.errors import ClusterError
from farm.sweep.events import Listener
from farm.sweep.fleet import Fleet
from farm.sweep.profile import Profile, load_profile
from farm.sweep.software import build
from farm.sweep.supervisor import close_idle
from farm.sweep.workers import Workers

CONNECT_SECONDS = 10
# None would still open a port, on every interface.
_LOOPBACK = "127.0.0.1:0"
_QUIET: dict[str, Any] = {"dashboard_address": _LOOPBACK, "silence_logs": logging.CRITICAL}
_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    # Tasks run in sandboxes, so a dead worker is the node's fault, or the walltime's.
    "distributed.scheduler.allowed-failures": 10,
}


@dataclass(frozen=True)
class Pool:
    """`memory` is the limit for a task when the workers do not have one of their own."""

    client: Client
    memory: int | None = None
    fleet: Fleet | None = None

    def threads(self) -> int:
        """How many tasks can run at once. Asking also replaces batch jobs that have ended."""
        try:
            if self.client.status != "running":
                raise OSError("the connection has closed")
            identity = self.client.sync(self.client.scheduler.identity, n_workers=-1, callback_timeout=60)
        except OSError as error:
            raise ClusterError(f"lost the scheduler: {error}. `cgw resume` goes on from here") from None
        workers = identity["workers"].values()
        if self.fleet:
            self.fleet.maintain({worker["name"] for worker in workers})
        return sum(worker["nthreads"] for worker in workers)


@contextmanager
def connect(workers: Workers, listener: Listener) -> Iterator[Pool]:
    """On leaving, whatever was started here is stopped."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        # The driver reports failures itself, in one line each.
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        if workers.scheduler is not None:
            yield _existing(workers, stack)
        elif workers.cluster is not None:
            yield _batch(load_profile(workers.cluster), stack, listener)
        else:
            yield _local(workers.count or CPU_COUNT, stack)


def _local(count: int, stack: ExitStack) -> Pool:
    """The sandboxes are the processes, so scheduler and worker can share the driver's. They then talk
    in memory, and other users of the machine have no port through which to submit tasks."""
    # Left unset, Dask names in-memory addresses after the route to a public host.
    global_manager._ip = global_manager._ip or "127.0.0.1"
    stack.callback(close_idle)
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=count,
        processes=False,
        memory_limit=0,
        worker_dashboard_address=_LOOPBACK,
        scheduler_kwargs={"dashboard": False},
        local_directory=stack.enter_context(tempfile.TemporaryDirectory(prefix="cgw-")),
        **_QUIET,
    )
    stack.enter_context(cluster)
    return Pool(stack.enter_context(Client(cluster, set_as_default=False)), MEMORY_LIMIT // count)


def _batch(profile: Profile, stack: ExitStack, listener: Listener) -> Pool:
    security, certificate = None, ""
    interface = profile.driver_interface or (None if profile.driver_host else profile.job.get("interface"))
    try:
        if profile.tls:
            security = Security.temporary()
            parent = Path(profile.certificate_directory).expanduser().absolute()
            parent.mkdir(parents=True, exist_ok=True)
            # The folder is its owner's alone, and goes when the run ends.
            certificate = os.path.join(
                stack.enter_context(tempfile.TemporaryDirectory(dir=parent)), "tls.pem"
            )
            Path(certificate).write_text(security.tls_worker_key + security.tls_worker_cert)
        cluster = LocalCluster(
            n_workers=0,
            host=None if interface else profile.driver_host or socket.gethostname(),
            interface=interface,
            scheduler_port=profile.driver_port,
            protocol="tls://" if profile.tls else "tcp://",
            security=security,
            scheduler_kwargs={"dashboard": False},
            **_QUIET,
        )
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterError(f"{profile.path}: cannot start the scheduler: {error}") from None
    stack.enter_context(cluster)
    client = stack.enter_context(Client(cluster, security=security, set_as_default=False))
    fleet = Fleet(profile, cluster.scheduler_address, certificate, listener)
    stack.callback(fleet.close)
    return Pool(client, fleet=fleet)


def _existing(workers: Workers, stack: ExitStack) -> Pool:
    address = workers.scheduler or ""
    try:
        security = None
        if workers.tls_cert:
            files = {"tls_client_cert": workers.tls_cert, "tls_client_key": workers.tls_key}
            security = Security(require_encryption=True, tls_ca_file=workers.tls_ca_file, **files)
            address = address if "://" in address else f"tls://{address}"
        elif address.startswith("tls://") and not Security().tls_ca_file:
            raise ValueError("TLS needs --tls-ca-file and --tls-cert")
        client = Client(address, security=security, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(f"cannot reach the scheduler at {address}: {error.__cause__ or error}") from None
    stack.callback(client.close, 5)
    for worker, theirs in client.run(build, on_error="return").items():
        if theirs != build():
            found = f"cannot load cgw-farm ({theirs})" if isinstance(theirs, Exception) else f"runs {theirs}"
            raise ClusterError(
                f"worker {worker} {found}, but the driver runs {build()}; the versions must match"
            )
    stack.callback(_release_sandboxes, client)
    return Pool(client)


def _release_sandboxes(client: Client) -> None:
    with suppress(OSError, RuntimeError):
        if client.status == "running":
            client.sync(client._run, close_idle, on_error="ignore", callback_timeout=3)
