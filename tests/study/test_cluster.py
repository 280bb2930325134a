"""Sweeps on a real Dask cluster on this machine."""

import distributed

import pairload as pl

STUDY = {
    "subcarriers": [8, 16],
    "snr2_db": [5, 15],
    "modes": "half-duplex",
    "trials": 2100,
    "seed": 3,
}


def test_a_cluster_gives_the_same_numbers_even_if_a_worker_dies(tmp_path):
    study, killed = STUDY | {"trials": 8000}, []
    expected = pl.sweep(study).rows
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert pl.sweep(study, scheduler=cluster.scheduler_address).rows == expected

        def kill_midway(done, total):
            if done > total / 4 and not killed:
                killed.append(done < total)
                cluster.workers[0].process.process._process.kill()

        assert (
            pl.sweep(study, scheduler=cluster.scheduler_address, progress=kill_midway).rows
            == expected
        )
    assert killed == [True]
