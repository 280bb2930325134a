"""Sweeps on a real Dask cluster on this machine."""

import asyncio
import io
import os
import pickle
import socket
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack, contextmanager
from functools import partial
from urllib.parse import urlsplit

import distributed
import psutil
import pytest

import pairload as pl
from pairload.study import cluster as dispatch
from pairload.study import connection, remote

# Forty chunks of a quick method.
STUDY = {"subcarriers": 8, "snr2_db": [5, 15], "trials": 20_000, "methods": "uniform"}
TOML = "".join(f"{key} = {value!r}\n" for key, value in STUDY.items())


@pytest.fixture(scope="module")
def expected():
    return pl.sweep(STUDY).rows


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two workers that restart when they die. A chunk may kill one, but not two."""
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path_factory.mktemp("dask")),
        scheduler_kwargs={"allowed_failures": 1},
    ) as running:
        yield running


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster, set_as_default=False) as connected:
        connected.wait_for_workers(2)
        yield connected


@contextmanager
def dask(role, *arguments, cwd, path=None):
    """A scheduler or a worker in a process of its own, which looks in ``path`` first."""
    paths = filter(None, [path, os.environ.get("PYTHONPATH")])
    command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
    with subprocess.Popen(
        [*command, "--dashboard-address", "127.0.0.1:0", *arguments],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))},
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def other_pairload(tmp_path, source):
    """A folder whose ``pairload`` hides the real one from a process that looks there first."""
    site = tmp_path / "site"
    site.mkdir()
    (site / "pairload.py").write_text(source)
    # An editable install has a finder of its own, which would otherwise be asked first.
    (site / "sitecustomize.py").write_text(
        "import sys, importlib.machinery\nsys.meta_path.insert(0, importlib.machinery.PathFinder)\n"
    )
    return site


def command(tmp_path, address, toml=TOML, answer_seconds=600, silent_seconds=600):
    """``pairload sweep`` in a process of its own, so that whatever Dask prints is seen too.

    It waits for the cluster as long as a slow machine may need, unless a test expects no answer.
    """
    (tmp_path / "study.toml").write_text(toml)
    arguments = "sweep", tmp_path / "study.toml", "--out", tmp_path / "out", "--scheduler", address
    start = (
        "from pairload import cli; from pairload.study import connection; "
        f"connection._ANSWER_SECONDS = {answer_seconds}; "
        f"connection._SILENT_SECONDS = {silent_seconds}; cli.main()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", start, *arguments], stderr=subprocess.PIPE, text=True
    )


def only_line(process):
    try:
        said = process.communicate(timeout=300)[1]
    finally:
        process.kill()
    assert (process.returncode, said.count("\n")) == (2, 1), said
    return said.strip()


def chunks_in(out):
    return len(list(out.glob("chunks/*.json")))


def test_a_cluster_gives_the_same_numbers_even_inside_an_event_loop(cluster):
    study = {"subcarriers": [8, 16], "modes": "half-duplex", "trials": 2100}

    async def as_in_a_notebook():
        return pl.sweep(study, scheduler=cluster.scheduler_address)

    assert asyncio.run(as_in_a_notebook()).rows == pl.sweep(study).rows


def test_the_numbers_survive_a_worker_that_dies(cluster, client, expected):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_midway(done, total):
        if total / 4 < done < total and victims:
            os.kill(victims.pop(), 9)

    done = pl.sweep(STUDY, scheduler=cluster.scheduler_address, progress=kill_midway)
    assert done.rows == expected
    assert not victims


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("__version__ = '0.0.7'", f"has pairload 0.0.7, but this is {pl.__version__}"),
        ("raise ModuleNotFoundError('pairload')", "cannot import pairload"),
    ],
    ids=["another version", "no package"],
)
def test_an_unfit_worker_is_named_whether_it_joins_late_or_early(
    cluster, client, expected, tmp_path, source, fault
):
    address, out, known = cluster.scheduler_address, tmp_path / "out", set(client.nthreads())
    start = partial(dask, "worker", address, "--no-nanny", cwd=tmp_path)
    with ExitStack() as processes:

        def join_after_one_chunk(done, total):
            if done == 1000:
                processes.enter_context(start(path=other_pairload(tmp_path, source)))
                client.wait_for_workers(3, timeout=300)

        with pytest.raises(pl.InputError) as late:
            pl.sweep(STUDY, out, scheduler=address, progress=join_after_one_chunk)
        (stranger,) = set(client.nthreads()) - known
        assert f"the worker at {stranger} {fault}" in str(late.value)
        kept = chunks_in(out)
        assert only_line(command(tmp_path, address)) == f"pairload: error: {late.value}"
        assert chunks_in(out) == kept > 0
        client.retire_workers([stranger])
    assert pl.sweep(STUDY, out, scheduler=address).rows == expected


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (partial(divmod, 1, 0), r"worker at tcp://127\.0\.0\.1:\d+ failed .* ZeroDivisionError"),
        (partial(os._exit, 1), r"keep dying on a chunk of 8 subcarriers, .* tcp://127\.0\.0\.1"),
    ],
    ids=["raises", "kills its workers"],
)
def test_a_chunk_that_fails_gets_one_line(
    cluster, client, expected, tmp_path, monkeypatch, work, message
):
    usual = dispatch._packed

    def packed(chunk):
        return pickle.dumps(work) if (chunk.place, chunk.number) == (1, 19) else usual(chunk)

    monkeypatch.setattr(dispatch, "_packed", packed)
    with pytest.raises(pl.InputError, match=message) as refusal:
        pl.sweep(STUDY, tmp_path, scheduler=cluster.scheduler_address)
    assert "\n" not in str(refusal.value)
    assert chunks_in(tmp_path) > 0
    assert pl.sweep(STUDY, tmp_path).rows == expected


@pytest.mark.parametrize(
    ("end", "fault"),
    [("kill", "was lost"), ("terminate", "was lost"), ("suspend", "has not answered for 5")],
)
def test_a_scheduler_that_dies_or_freezes_gets_one_line_and_chunks_are_kept(tmp_path, end, fault):
    """The scheduler has no pairload, which it does not need."""
    found, site = tmp_path / "scheduler.json", other_pairload(tmp_path, "raise ImportError")
    with (
        dask("scheduler", "--port=0", "--scheduler-file", found, cwd=tmp_path, path=site) as head,
        dask("worker", "--scheduler-file", found, "--no-nanny", cwd=tmp_path),
    ):
        with distributed.Client(scheduler_file=str(found), set_as_default=False) as client:
            address = client.scheduler_info()["address"]
        endless = 'trials = 100_000_000\nmethods = "uniform"'
        sweep = command(tmp_path, address, endless, silent_seconds=5 if end == "suspend" else 600)
        while (kept := chunks_in(tmp_path / "out")) < 3 and sweep.poll() is None:
            time.sleep(0.01)
        getattr(psutil.Process(head.pid), end)()
        assert f"scheduler at {address} {fault}" in only_line(sweep)
    assert chunks_in(tmp_path / "out") >= kept >= 3


@pytest.fixture
def small_cluster():
    """A scheduler and a worker in this process, whose answers a test can change."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as running:
        yield running


@pytest.mark.parametrize("role", ["scheduler", "worker"])
@pytest.mark.parametrize(
    ("package", "version", "words"),
    [("python", "3.9.1.final.0", "Python 3.9"), ("distributed", "2021.1.0", "Dask 2021.1.0")],
)
def test_another_python_or_dask_is_named_before_any_function_is_sent(
    small_cluster, monkeypatch, role, package, version, words
):
    node = small_cluster.scheduler if role == "scheduler" else small_cluster.workers[0]
    report = node.versions()
    report["packages"][package] = version
    node.handlers["versions"] = lambda packages=None: report
    monkeypatch.setattr(remote, "task", lambda *arguments: pytest.fail("a function was made"))
    with pytest.raises(pl.InputError, match=f"{role} at {node.address} has {words}, but this is"):
        pl.sweep(STUDY, scheduler=small_cluster.scheduler_address)


def test_a_worker_that_does_not_answer_is_told_from_its_scheduler(small_cluster, monkeypatch):
    async def never(packages=None):
        await asyncio.Event().wait()

    small_cluster.workers[0].handlers["versions"] = never
    monkeypatch.setattr(connection, "_ANSWER_SECONDS", 2)
    monkeypatch.setattr(connection, "_SILENT_SECONDS", 2)
    with pytest.raises(pl.InputError, match=r"a worker of the cluster .* does not answer"):
        pl.sweep(STUDY, scheduler=small_cluster.scheduler_address)


def test_a_task_travels_without_bytecode():
    """Plain pickle cannot hold any; and the task needs only these names where it arrives."""
    names = []

    class Loader(pickle.Unpickler):
        def find_class(self, module, name):
            names.append(name)
            return super().find_class(module, name)

    arrived = Loader(io.BytesIO(pickle.dumps(remote.task(pl.__version__)))).load()
    assert (names, arrived()) == (["partial", "eval"], {"result": None})


def test_a_cluster_without_workers_says_so_and_waits(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "_IDLE_SECONDS", 0)
    study, said = {"trials": 5, "methods": "uniform"}, []
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=0, local_directory=str(tmp_path), **options) as empty,
        warnings.catch_warnings(),
    ):

        def add_a_worker(message, *details):
            said.append(str(message))
            empty.scale(1)

        warnings.showwarning = add_a_worker
        assert pl.sweep(study, scheduler=empty.scheduler_address).rows == pl.sweep(study).rows
        assert f"the cluster at {empty.scheduler_address} has no workers; waiting" in said


def test_a_port_that_is_not_a_schedulers_gets_one_line(cluster, client, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        socket.create_server(("127.0.0.1", 0)) as talker,
        socket.socket() as closed,
    ):

        def greet():
            with talker.accept()[0] as caller:
                caller.sendall(b"220 a mail server is ready\r\n")

        threading.Thread(target=greet, daemon=True).start()
        closed.bind(("127.0.0.1", 0))
        ports = [one.getsockname()[1] for one in (silent, talker, closed)]
        ports += [urlsplit(url).port for url in (cluster.dashboard_link, min(client.nthreads()))]
        sweeps = {}
        for port in ports:
            (tmp_path / str(port)).mkdir()
            sweeps[port] = command(
                tmp_path / str(port), f"tcp://127.0.0.1:{port}", answer_seconds=2
            )
        for port, sweep in sweeps.items():
            assert f"no Dask scheduler answers at tcp://127.0.0.1:{port}" in only_line(sweep)


def test_tls_without_certificates_gets_one_line(cluster, tmp_path):
    address = cluster.scheduler_address.replace("tcp", "tls")
    assert f"{address} needs TLS certificates" in only_line(command(tmp_path, address))
