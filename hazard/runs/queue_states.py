"""Ask SLURM or PBS what has become of the workers' jobs, and say why none of them will bring a worker."""

import re
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hazard.errors import ClusterError

ANSWER_S = 20.0
FIRST_POLL_S, SLOWEST_POLL_S = 1.0, 30.0  # a queue is shared, so it is asked less often as the wait goes on
LOG_LINES, LOG_BYTES = 8, 20_000
RESTARTS = 3  # of a worker for want of memory, before it is given up
GONE = "no longer in the queue"
ENDED = {GONE, "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT"}
PBS_STATES = {"Q": "PENDING", "W": "PENDING", "H": "HELD", "R": "RUNNING", "C": "COMPLETED", "F": "COMPLETED"}
# Reasons for pending that waiting does not cure, and the keys of `cluster` to look at.
HOPELESS = {
    r"PartitionTimeLimit|MaxWallDurationPerJob": "Lower 'walltime', or choose another 'queue'.",
    r"InvalidAccount|InvalidQOS|AccountNotAllowed|QOSNotAllowed": "Check 'account', 'queue' and 'directives'.",
    r"Partition(Config|NodeLimit)|BadConstraints|MaxMemPerLimit|Max\w+Per(Job|Node)|QOSMin|NeverSatisfied"
    r"|Can Never Run|too many failed attempts": "Check 'cores', 'memory', 'walltime', 'queue' and 'directives'.",
}
REMEDIES = {"OUT_OF_MEMORY": "Raise 'memory'.", "TIMEOUT": "Run the same command again to go on, or raise 'walltime'."}


@dataclass(frozen=True)
class JobState:
    state: str  # in SLURM's words
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.state} ({self.reason})" if self.reason not in ("", "None") else self.state

    @property
    def remedy(self) -> str | None:
        """None while the job may yet bring a worker."""
        if self.state in ENDED:
            return REMEDIES.get(self.state, "Check 'python', 'prologue', and 'host' or 'interface'.")
        waiting = self.state in ("PENDING", "HELD")
        return next((text for reasons, text in HOPELESS.items() if waiting and re.search(reasons, self.reason)), None)


def slurm_states(ids: Sequence[str]) -> dict[str, JobState]:
    """Of the jobs that the queue answers for. A queue that is busy, or has no such command, answers for none."""
    done = _ask(["squeue", "--noheader", "--states=all", "--format=%i|%T|%r", f"--jobs={','.join(ids)}"])
    rows = [line.strip().split("|", 2) for line in done.stdout.splitlines() if line.strip()]
    if (done.returncode and "Invalid job id" not in done.stderr) or any(len(row) != 3 for row in rows):
        return {}
    listed = {job: JobState(state, reason) for job, state, reason in rows}
    return {job: listed.get(job, JobState(GONE)) for job in ids}


def pbs_states(ids: Sequence[str]) -> dict[str, JobState]:
    done = _ask(["qstat", "-f", *ids])
    states: dict[str, JobState] = {}
    for line in done.stderr.splitlines():
        if re.search("Unknown Job Id|Job has finished", line):
            states |= {job: JobState(GONE) for job in ids if re.search(rf"(?<![\w.-]){job}\b", line)}
    for text in done.stdout.replace("\n\t", "").split("Job Id:")[1:]:  # a tab continues a long line
        job, facts = text.split()[0].partition(".")[0], dict(re.findall(r"^\s*(\S+) = (.*)$", text, re.MULTILINE))
        letter = facts.get("job_state", "")
        states[job] = JobState(PBS_STATES.get(letter, f"in state {letter}"), facts.get("comment", ""))
    return states


def _ask(command: list[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=ANSWER_S)
    except (OSError, subprocess.TimeoutExpired):
        return subprocess.CompletedProcess(command, 1, "", "")


class QueueWatch:
    """For a pool that has no workers."""

    def __init__(self, kind: str, ids: list[str], logs: Path) -> None:
        self.ids, self.logs = ids, logs
        self._states_of = slurm_states if kind == "slurm" else pbs_states
        self._asked = time.monotonic()

    def check(self, waited_s: float) -> None:
        """Raise as soon as no job can bring a worker."""
        if time.monotonic() - self._asked < min(FIRST_POLL_S + waited_s / 10, SLOWEST_POLL_S):
            return
        states, self._asked = self._states_of(self.ids), time.monotonic()
        remedies = [self._remedy(job, states.get(job)) for job in self.ids]
        if all(remedies):
            raise ClusterError(f"no job in the queue can bring a worker: {self._account(states, str(remedies[0]))}")

    def timed_out(self, wait_s: float) -> ClusterError:
        states = self._states_of(self.ids)
        running = any(job.state == "RUNNING" for job in states.values())
        remedy = "Check 'host' or 'interface', and 'prologue'." if running else "Raise 'wait', or ask for smaller jobs."
        return ClusterError(f"the queue has brought no worker in {wait_s:g} s: {self._account(states, remedy)}")

    def _remedy(self, job: str, state: JobState | None) -> str | None:
        if state is None or state.state == "PENDING":
            return state.remedy if state else None
        return "Raise 'memory'." if self._log(job)[1].count("memory budget") >= RESTARTS else state.remedy

    def _account(self, states: dict[str, JobState], remedy: str) -> str:
        first, others = self.ids[0], len(self.ids) - 1
        text = f"job {first}{f' (the first of {others + 1})' if others else ''} is {states.get(first, 'not heard of')}"
        path, log = self._log(first) if states.get(first, JobState("")).state != "PENDING" else (None, "")
        lines = [line for line in log.splitlines() if line.strip()][-LOG_LINES:]
        return f"{text}. {remedy}" + "\n  ".join([f" Its log, {path}, ends:", *lines] if lines else [])

    def _log(self, job: str) -> tuple[Path | None, str]:
        """Under the names that SLURM and PBS give it, with and without `log_directory`."""
        for pattern in (f"hazard-{job}.*err", f"slurm-{job}.out", f"{job}.*ER", f"hazard.e{job}"):
            for path in self.logs.glob(pattern):
                with suppress(OSError), path.open("rb") as stream:
                    stream.seek(max(path.stat().st_size - LOG_BYTES, 0))
                    return path, stream.read().decode(errors="replace")
        return None, ""
