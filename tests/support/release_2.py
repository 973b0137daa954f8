"""Release 2's code, taken from git, to run beside this one."""

import fcntl
import subprocess
import sys
from pathlib import Path

from tests.support.processes import EVENHAND, Process, environment, find

COMMIT = "b5639f8"
_HERE = Path(__file__).parents[2]
_FOLDER = _HERE / ".pytest_cache" / "release-2"  # kept, since its kernel takes a minute to compile
_VARIABLES = {"PYTHONPATH": str(_FOLDER), "PYTHONSAFEPATH": "1"}
_WARM_UP = "from worker.cli.terminal import load_kernel; load_kernel()"


def is_at_hand():
    """It is not in a shallow clone, or in a copy with no history."""
    command = ["git", "cat-file", "-e", COMMIT]
    return bool(find("git")) and subprocess.run(command, cwd=_HERE, capture_output=True, check=False).returncode == 0


def prepare():
    if not is_at_hand():
        return
    _FOLDER.mkdir(parents=True, exist_ok=True)
    with (_FOLDER / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if (_FOLDER / "ready").exists():
            return
        command = ["git", "archive", COMMIT, "shared", "scheduler", "worker"]
        files = subprocess.run(command, cwd=_HERE, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", _FOLDER], input=files, check=True)
        subprocess.run([sys.executable, "-c", _WARM_UP], env=environment(**_VARIABLES), check=True)
        (_FOLDER / "ready").touch()


def worker(redis_url, archive, log):
    prepare()
    options = ["--redis-url", redis_url, "--archive", archive, "--fold-processes", 1, "--search-processes", 1]
    return Process([*EVENHAND, "worker", *options], log, **_VARIABLES)
