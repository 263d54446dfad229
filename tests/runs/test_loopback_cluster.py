"""The same numbers, to the last bit, however a job is spread and whatever is lost on the way."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest
from runs.clusters import JOB, PACKAGE, SITES, Cluster, assert_identical, command, receipts, record_of, start, until

import hazard
from hazard.runs.connections import connected

ONE_SITE = {"site": "tomari", "periods": "0.02,1"}
PATIENT = 180  # seconds, for processes to start on a busy machine


@pytest.fixture(scope="module")
def expected():
    return hazard.curves(**JOB, scheduler="sync")


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    """Each test leaves it with three workers."""
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        for _ in range(3):
            cluster.add_worker()
        with connected(cluster.address, PATIENT) as client:
            client.wait_for_workers(3, PATIENT)
            cluster.client = client
            yield cluster


@pytest.fixture
def empty(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.mark.parametrize("size", [7, 30])
@pytest.mark.parametrize(("scheduler", "workers"), [("sync", None), ("threads", 1), ("threads", 3)])
def test_local_schedulers_agree(expected, scheduler, workers, size):
    assert_identical(hazard.curves(**JOB, scheduler=scheduler, workers=workers, block_size=size), expected)


@pytest.mark.parametrize(("workers", "size"), [(1, 30), (3, 7)])
def test_processes_agree_from_a_script_with_no_main_guard(expected, tmp_path, workers, size):
    options = JOB | {"scheduler": "processes", "workers": workers, "block_size": size, "plot": False}
    (tmp_path / "script.py").write_text(f"import hazard\nhazard.curves(**{options}, out='out')\nprint('once')")
    client = start("script.py", cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    listening = set()
    while client.poll() is None:
        with contextlib.suppress(psutil.Error):
            for process in [psutil.Process(client.pid), *psutil.Process(client.pid).children(recursive=True)]:
                listening |= {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN}
        time.sleep(0.3)
    assert client.communicate() == ("once\n", "")
    assert listening == {"127.0.0.1"}
    assert_identical(tmp_path / "out", expected)


def test_ctrl_c_stops_the_processes_quietly(tmp_path):
    arguments = command(tmp_path, "--scheduler", "processes", "--workers", 1, "--block-size", 1)
    client = start("-m", "hazard", *arguments, stderr=subprocess.PIPE, start_new_session=True)
    until(lambda: receipts(tmp_path) or client.poll() is not None)
    children = psutil.Process(client.pid).children()
    os.killpg(client.pid, signal.SIGINT)  # as a terminal does
    said = client.communicate()[1]
    assert client.returncode == 130 and "Traceback" not in said
    assert not [child for child in psutil.wait_procs(children, 10)[1] if child.status() != psutil.STATUS_ZOMBIE]


def test_three_workers_agree_by_address_by_file_and_as_a_client(three, expected, cli, tmp_path):
    assert cli(*command("a", "--scheduler", three.address, "--block-size", 7)).status == 0
    assert cli(*command("b", "--scheduler-file", three.file, "--block-size", 30)).status == 0
    for found in (tmp_path / "a", tmp_path / "b", hazard.curves(**JOB, scheduler=three.client)):
        assert_identical(found, expected)
    assert three.client.status == "running"
    assert not any(path for folder in three.folder.glob("worker-*") for path in folder.iterdir())


def test_one_site_is_split_by_sources(three):
    spread = hazard.curves(**ONE_SITE, scheduler=three.client)
    assert spread.run["blocks"]["of"] == "source variants" and spread.run["blocks"]["total"] > 8
    assert_identical(spread, hazard.curves(**ONE_SITE, scheduler="sync"))


@pytest.mark.parametrize("job", ["map", "disagg"])
def test_an_openquake_job_agrees_with_sites_of_many_kinds(three, tmp_path, job):
    rows = [f"{135 + i / 19},{34.2 + i % 7 / 4},{(300, 760, 760, 1100 + i)[i % 4]}" for i in range(40)]
    (tmp_path / "sites.csv").write_text("\n".join(["lon,lat,vs30", *rows]))
    file, sites = PACKAGE.parent / "benchmarks/jobs" / job, tmp_path / "sites.csv" if job == "map" else None
    expected = hazard.run(file, sites=sites, scheduler="sync")
    for size in (3, 17) if sites else (None,):
        assert_identical(hazard.run(file, sites=sites, scheduler=three.client, block_size=size), expected)


def test_the_model_is_sent_once_to_every_worker_and_few_tasks_are_in_flight(three, monkeypatch):
    sizes, in_flight, submit = [], [], three.client.submit

    def watched(function, *arguments, **options):
        sizes.append(sum(len(argument) for argument in arguments if isinstance(argument, bytes)))
        in_flight.append(len(three.client.futures))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(three.client, "submit", watched)
    with distributed.get_task_stream(three.client) as stream:
        hazard.curves(**JOB, scheduler=three.client, block_size=3)
    assert len(sizes) == 1 + 30 and max(sizes[1:]) < sizes[0] / 20
    assert max(in_flight) <= 1 + 2 * 3 + 2  # the model, two tasks a worker, and any that are being released
    assert len({task["worker"] for task in stream.data if "hazard" in str(task["key"])}) == 3
    until(lambda: not three.client.who_has())


def test_a_worker_is_killed_in_mid_run(three, expected, tmp_path):
    with ThreadPoolExecutor() as pool:
        run = pool.submit(hazard.curves, **JOB, scheduler=three.client, block_size=2, out=tmp_path, plot=False)
        until(lambda: len(receipts(tmp_path)) >= 3 or run.done())
        three.workers[0].send_signal(signal.SIGSTOP)  # its tasks are now sure to be unfinished
        done_before = len(receipts(tmp_path))
        three.workers[0].kill()
        three.add_worker()
        assert_identical(run.result(), expected)
    assert done_before < SITES // 2
    three.client.wait_for_workers(3, PATIENT)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_the_client_is_stopped_and_the_run_resumed(three, expected, cli, tmp_path, stop):
    out = tmp_path / "out"
    arguments = command(out, "--scheduler", three.address, "--block-size")
    client = start("-m", "hazard", *arguments, 1, stderr=subprocess.PIPE)
    until(lambda: len(receipts(out)) >= 5 or client.poll() is not None)
    client.send_signal(stop)
    said, kept = client.communicate()[1], {path: path.stat().st_mtime_ns for path in receipts(out)}
    assert 5 <= len(kept) < SITES and os.listdir(out) == [".hazard"]
    if stop == signal.SIGINT:
        assert client.returncode == 130 and "blocks are kept" in said and "Traceback" not in said
    assert f"Resuming: {len(kept)} of {SITES} sites" in cli(*arguments, 9).err
    assert record_of(out)["blocks"]["reused"] == len(kept)
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert_identical(out, expected)


def test_one_worker_then_none_then_another_version_then_no_scheduler(empty, expected, cli, tmp_path):
    here = ("--scheduler", empty.address)
    refused = cli(*command("none", *here, "--wait", 1))
    assert refused.status == 1 and "has no workers after 1 s" in refused.err

    first, here = empty.add_worker(), (*here, "--wait", PATIENT)
    for size in (7, 30):
        assert cli(*command(size, *here, "--block-size", size)).status == 0
        assert_identical(tmp_path / str(size), expected)

    other = shutil.copytree(PACKAGE, tmp_path / "other/hazard", ignore=shutil.ignore_patterns("__pycache__"))
    (other / "version.py").write_text('__version__ = "0.0.7"')
    stale = empty.add_worker("stale-node", path=other.parent)
    refused = cli(*command("mixed", *here, "--workers", 2))
    assert refused.status == 1 and all(word in refused.err for word in ("stale-node", "0.0.7", hazard.__version__))
    stale.terminate()
    stale.wait()

    released = tmp_path / "released/hazard/batch"  # where the first release tells its version
    released.mkdir(parents=True)
    (released.parent / "__init__.py").touch()
    (released / "worker.py").write_text("def identity(): return '0.0.1', ''")
    early = empty.add_worker("early-node", path=released.parents[1])
    refused = cli(*command("mixed", *here, "--workers", 2))
    assert refused.status == 1 and re.search("worker early-node .* has hazard 0.0.1", refused.err)
    early.terminate()
    early.wait()

    bare = empty.add_worker("bare-node", path=empty.without_hazard())
    refused = cli(*command("mixed", *here, "--workers", 2))
    assert refused.status == 1 and re.search("worker bare-node .* does not have hazard", refused.err)
    bare.terminate()
    bare.wait()

    with ThreadPoolExecutor() as pool:
        run = pool.submit(cli, *command("lost", *here[:2], "--block-size", 1))
        until(lambda: len(receipts(tmp_path / "lost")) >= 2 or run.done())
        first.send_signal(signal.SIGSTOP)
        empty.scheduler.kill()
        assert run.result().status == 1 and "lost the scheduler" in run.result().err
    assert "Resuming" in cli(*command("lost")).err
    assert_identical(tmp_path / "lost", expected)


@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_an_unreachable_scheduler_is_named(cli, listens):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        refused = cli(*command("out", "--scheduler", address, "--wait", 0.5))
    assert refused.status == 1 and f"cannot reach a dask scheduler at {address}" in refused.err
    assert len(refused.err.splitlines()) == 1


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (("--scheduler", "thread"), 2, "Did you mean 'threads'"),
        (("--scheduler", "tcp://127.0.0.1"), 2, "not a scheduler's address"),
        (("--scheduler", "tcp://127.0.0.1:99999"), 2, "not a scheduler's address"),
        (("--scheduler", "sync", "--scheduler-file", "s.json"), 2, "Keep one"),
        (("--workers", 0), 2, "--workers"),
        (("--block-size", 0), 2, "--block-size"),
        (("--scheduler-file", "absent.json", "--wait", 0.1), 1, "absent.json names no scheduler"),
    ],
)
def test_bad_options_are_refused(cli, options, status, words):
    refused = cli(*command("out", *options))
    assert refused.status == status and words in refused.err


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_dasks_tls_settings_are_passed_on(expected, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "cert.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    env = {"DASK_DISTRIBUTED__COMM__TLS__CA_FILE": str(certificate)}
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        env[f"DASK_DISTRIBUTED__COMM__TLS__{role}__CERT"] = str(certificate)
        env[f"DASK_DISTRIBUTED__COMM__TLS__{role}__KEY"] = str(key)
    with Cluster(tmp_path, "--protocol", "tls", env=env) as cluster:
        cluster.add_worker()
        assert cluster.address.startswith("tls://")
        with pytest.raises(hazard.RunError, match="TLS settings"):
            hazard.curves(**JOB, scheduler=cluster.address, wait=1)
        arguments = command(tmp_path / "out", "--scheduler", cluster.address, "--wait", PATIENT, "--quiet")
        assert start("-m", "hazard", *arguments, env=env).wait() == 0
    assert_identical(tmp_path / "out", expected)
