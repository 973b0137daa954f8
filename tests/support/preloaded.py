"""The command line, loaded once. Most of a short command's time is imports, so the tests fork it from here."""

import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.dont_write_bytecode = False

import celery.apps.worker
import celery.concurrency.solo
import celery.worker.consumer  # noqa: F401
import kombu.transport.redis  # noqa: F401

import worker.wiring  # noqa: F401
from scheduler.search.warm_up import warm_up
from worker.cli import app_for, main
from worker.store.step.replica import build_codecs

app_for()
build_codecs()
warm_up()


def run(arguments, environment, folder, streams):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    time.tzset()
    modes = (os.O_RDONLY, os.O_WRONLY | os.O_APPEND, os.O_WRONLY | os.O_APPEND)
    for number, (path, mode) in enumerate(zip(streams, modes, strict=True)):
        os.dup2(os.open(path, mode), number)
    sys.stdin = os.fdopen(0)
    sys.argv = ["evenhand", *arguments]
    main()
