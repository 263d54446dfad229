"""Run `hazard batch` on a real SLURM, on loopback, and try the ways in which a queue fails.

    python verification/slurm_queue.py [FOLDER_OF_DEBS]

It needs Debian and root, and installs nothing. SLURM's packages are fetched with `apt-get download`, unless a folder
of them is given, and unpacked in a temporary folder. The daemons run under `unshare -n -m`, in a network of their own
that has only loopback. It prints the table in docs/cluster.md, and exits with 1 if a case fails.
"""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd

PACKAGES = ("slurmctld", "slurmd", "slurm-client", "munge")
INSIDE = "--inside"
PATIENCE_S = 240
JOB = {"name": "region", "tree": "tomari-region", "grid": "140,42.6,141,43.3,0.1", "periods": "0.02,1", "poe": "1e-4"}
CLUSTER = {"kind": "slurm", "jobs": 2, "cores": 1, "memory": "2GB", "walltime": "00:10:00", "host": "127.0.0.1"}
CONFIGURATION = """\
ClusterName=loopback
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={state}/munge.socket
PluginDir={plugins}
PlugStackConfig=/dev/null
MailProg=/bin/true
StateSaveLocation={state}
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=short Nodes=ALL Default=YES MaxTime=30 State=UP
"""


def output(*command: object, **options: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


def until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"Waited in vain for {what}.")
        time.sleep(0.05)


def unpack(folder: Path, debs: Path | None) -> None:
    if debs is None:
        plan = output("apt-get", "install", "--simulate", "--no-install-recommends", *PACKAGES)
        output("apt-get", "download", *re.findall(r"^Inst (\S+)", plan, re.MULTILINE), cwd=folder)
    for package in (debs or folder).glob("*.deb"):
        output("dpkg", "-x", package, folder / "root")


@contextmanager
def slurm(folder: Path) -> Iterator[None]:
    root, state = folder / "root/usr", folder / "state"
    (state / "spool").mkdir(parents=True)
    output("ip", "link", "set", "lo", "up")
    output("ip", "address", "add", "127.0.0.2/8", "dev", "lo")  # getaddrinfo wants an address besides 127.0.0.1
    plugins, host = next(root.glob("lib/*/slurm-wlm")), socket.gethostname().partition(".")[0]
    (state / "slurm.conf").write_text(CONFIGURATION.format(host=host, state=state, plugins=plugins))
    os.environ["SLURM_CONF"] = str(state / "slurm.conf")
    os.environ["PATH"] = f"{root / 'bin'}:{os.environ['PATH']}"
    os.environ["LD_LIBRARY_PATH"] = f"{plugins}:{plugins.parent}"
    output(root / "sbin/mungekey", "--create", f"--keyfile={state}/munge.key")
    munge_files = [f"--{kind}-file={state}/munge.{kind}" for kind in ("key", "pid", "seed")]
    with ExitStack() as daemons:

        def start(program: str, *arguments: object) -> None:
            log = daemons.enter_context((state / f"{program}.log").open("w"))
            daemon = subprocess.Popen([root / "sbin" / program, *map(str, arguments)], stdout=log, stderr=log)
            daemons.enter_context(daemon)
            daemons.callback(daemon.terminate)

        start("munged", "--foreground", "--force", f"--socket={state}/munge.socket", *munge_files)
        until((state / "munge.socket").exists, "munged")
        start("slurmctld-wlm", "-D")
        start("slurmd-wlm", "-D", "-d", root / "sbin/slurmstepd-wlm")
        until(lambda: "idle" in subprocess.run(["sinfo"], capture_output=True, text=True).stdout, "the node")
        try:
            yield
        finally:
            output("scancel", "--user=root")
            until(lambda: not live_jobs(), "the jobs to end")


def live_jobs() -> str:
    return output("squeue", "--noheader", "--states=PENDING,RUNNING").strip()


def batch(out: str, *options: str, **changes: object) -> subprocess.Popen[str]:
    Path(f"{out}.yaml").write_text(json.dumps({"jobs": [JOB], "cluster": CLUSTER | {"wait": PATIENCE_S} | changes}))
    command = ["hazard", "batch", f"{out}.yaml", "--out", out, "--no-plot", "--block-size", "2", *options]
    return subprocess.Popen(
        [sys.executable, "-m", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )


def same_as_local(out: str) -> bool:
    names = ("region/curves.parquet", "region/uhs.parquet")
    return all(pd.read_parquet(Path(out, name)).equals(pd.read_parquet(Path("local", name))) for name in names)


def report(case: str, run: subprocess.Popen[str], status: int, expected: str, holds: Callable[[str], bool]) -> bool:
    """The time is counted from this call. Each case must also leave no job pending or running."""
    started = time.monotonic()
    said = run.communicate(timeout=2 * PATIENCE_S)[1]
    seconds = time.monotonic() - started
    time.sleep(1)
    passed = run.returncode == status and holds(said) and "Traceback (most" not in said.partition("Its log")[0]
    passed = passed and not live_jobs()
    print(f"| {case} | {run.returncode} | {seconds:.1f} s | {expected if passed else 'FAILED'} |", flush=True)
    print(said, file=sys.stderr)
    return passed


def saying(*words: str) -> Callable[[str], bool]:
    return lambda said: all(word in said for word in words)


def cases() -> Iterator[bool]:
    local = batch("local", "--scheduler", "threads")
    said = local.communicate()[1]
    if local.returncode:
        sys.exit(said)
    print(f"{output('sinfo', '--version').strip()}\n\n| Case | Exit | After | Outcome |\n|---|---|---|---|")
    yield report(
        "Two jobs", batch("queue"), 0, "The local run's tables, to the last bit", lambda _: same_as_local("queue")
    )

    run = batch("stopped")
    until(lambda: list(Path("stopped").glob("region/.hazard/blocks-*/block-*.json")), "a block")
    run.send_signal(signal.SIGTERM)
    yield report("SIGTERM in mid-run", run, 130, "Finished blocks are kept", saying("blocks are kept"))
    resumed = "It resumes, and gives the same tables"
    yield report(
        "The same again", batch("stopped"), 0, resumed, lambda said: "Resuming" in said and same_as_local("stopped")
    )

    run = batch("pending", directives=["--begin=now+600"])
    until(lambda: len(live_jobs().splitlines()) == CLUSTER["jobs"], "the jobs")
    run.send_signal(signal.SIGINT)
    yield report("Ctrl-C while the jobs are pending", run, 130, "They are cancelled", saying("Interrupted"))

    failures = [
        ("memory", "300MB", "Says to raise `memory`", saying("Raise 'memory'")),
        ("memory", "60MB", "Says to raise `memory`", saying("Raise 'memory'")),
        ("python", "/absent/python", "Gives the state, FAILED, and the log", saying("FAILED", "No such file")),
        ("walltime", "02:00:00", "Gives the state, PENDING (PartitionTimeLimit)", saying("PartitionTimeLimit")),
        ("queue", "absent", "Passes on sbatch's refusal", saying("invalid partition")),
    ]
    for number, (key, value, expected, holds) in enumerate(failures):
        yield report(f"`{key}: {value}`", batch(f"failure{number}", **{key: value}), 1, expected, holds)


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        os.chdir(folder := Path(sys.argv[2]))
        with slurm(folder):
            return 0 if all(list(cases())) else 1
    with tempfile.TemporaryDirectory() as name:
        unpack(Path(name), Path(sys.argv[1]) if sys.argv[1:] else None)
        return subprocess.call(["unshare", "-n", "-m", sys.executable, os.path.abspath(__file__), INSIDE, name])


if __name__ == "__main__":
    sys.exit(main())
