"""Counts for the metrics. They live in Redis, so they are right however many processes there are."""

from collections.abc import Sequence

import numpy as np

from worker.store.redis.commands import Fields, Pipeline
from worker.store.redis.keys import Keys

LATENCY_BOUNDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0)
DELIVERY_OUTCOMES = ("delivered", "failed", "gone")


def count_latencies(pipe: Pipeline, keys: Keys, received: Sequence[float], applied: float) -> None:
    if not received:
        return
    latencies = applied - np.array(received)
    for bucket, count in enumerate(np.bincount(np.searchsorted(LATENCY_BOUNDS, latencies)).tolist()):
        if count:
            pipe.hincrby(keys.counters, f"latency:{bucket}", count)
    pipe.hincrbyfloat(keys.counters, "latency:sum", max(float(latencies.sum()), 0))


def latency_histogram(counters: Fields) -> tuple[list[tuple[str, float]], float]:
    total = 0
    buckets = []
    for bucket, bound in enumerate([*map(str, LATENCY_BOUNDS), "+Inf"]):
        total += int(counters.get(b"latency:%d" % bucket, 0))
        buckets.append((bound, float(total)))
    return buckets, float(counters.get(b"latency:sum", 0))


def delivery_field(outcome: str) -> bytes:
    return f"deliveries:{outcome}".encode()
