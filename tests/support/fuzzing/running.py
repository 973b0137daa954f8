"""Seeded cases, run in another process so that one that hangs, crashes or swells is reported and the rest go on."""

import multiprocessing
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field

MOST_SECONDS = 5  # of the processor, for one case
MOST_BYTES = 10**9
_SAFE_BYTES = 3 * MOST_BYTES  # for the sake of the machine
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass
class Findings:
    outcomes: Counter = field(default_factory=Counter)
    failures: dict = field(default_factory=dict)  # by seed
    slowest: float = 0.0
    peak_bytes: int = 0


def fuzz(case, seeds, most_seconds=MOST_SECONDS):
    """`case` takes a seed and returns a word for what happened. Call it with a failing seed to see that again."""
    findings = Findings()
    left = list(seeds)
    while left:
        ours, theirs = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(target=_run, args=(case, left, most_seconds, theirs))
        process.start()
        theirs.close()
        with ours:
            is_spoiled = _collect(ours, left, findings)
        process.kill()
        process.join()
        if left and not is_spoiled:
            is_hung = process.exitcode == -signal.SIGVTALRM
            findings.failures[left.pop(0)] = "it hung" if is_hung else f"it ended with {process.exitcode}"
    return findings


def _collect(connection, left, findings):
    """Returns whether the process has passed the most memory, after which its peak says nothing of later cases."""
    while left:
        try:
            outcome, failure, seconds, peak = connection.recv()
        except EOFError:
            return False
        seed = left.pop(0)
        findings.outcomes[outcome] += 1
        findings.slowest = max(findings.slowest, seconds)
        findings.peak_bytes = max(findings.peak_bytes, peak)
        if failure:
            findings.failures[seed] = failure
        if peak > MOST_BYTES:
            findings.failures[seed] = f"it took {peak:,} bytes"
            return True
    return False


def _run(case, seeds, most_seconds, connection):
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_SAFE_BYTES, _SAFE_BYTES))
    # A test run may hold far more than the product does, and that is not a case's doing.
    excess = max(_peak() - MOST_BYTES // 4, 0)
    for seed in seeds:
        signal.setitimer(signal.ITIMER_VIRTUAL, most_seconds)  # its signal is left to kill, even in compiled code
        began = _seconds()
        try:
            outcome, failure = case(seed), None
        except Exception:
            outcome, failure = "failed", traceback.format_exc()
        connection.send((outcome, failure, _seconds() - began, _peak() - excess))


def _seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _peak():
    return _RSS_UNIT * max(
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
