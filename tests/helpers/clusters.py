"""Dask clusters of processes on the loopback address, and small graphs on them."""

import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from distributed import LocalCluster


def local_cluster(n_workers, **options):
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler serves its health checks even without a dashboard.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )


def leftovers(client):
    """Return the tasks, results, shuffles and files that a cluster still holds."""

    def on_worker(dask_worker):
        folder = Path(dask_worker.local_directory)
        files = [path for path in folder.rglob("*") if path.is_file()]
        shuffles = dask_worker.plugins["shuffle"].shuffle_runs._active_runs
        return [str(item) for item in (*dask_worker.data, *shuffles, *files)]

    on_workers = client.run(on_worker).values()
    return [*client.cluster.scheduler.tasks, *(x for left in on_workers for x in left)]


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def assert_nothing_left(client):
    assert soon(lambda: not leftovers(client)), leftovers(client)


@contextmanager
def distributed_levels(block_entries, task_entries=0):
    """Make Louvain treat a small graph as it does a large one."""
    with (
        mock.patch("skcommunity._distributed.rows.BLOCK_ENTRIES", block_entries),
        mock.patch(
            "skcommunity._modularity.on_dask.louvain.TASK_ENTRIES", task_entries
        ),
    ):
        yield
