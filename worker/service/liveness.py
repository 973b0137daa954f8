"""A container's health check: exits 0 if this machine's dispatcher has lately reached Redis."""

import os
import socket
import sys

from worker.store.redis import keys
from worker.store.redis.connection import connect

if __name__ == "__main__":
    sys.exit(not connect(os.environ["EVENHAND_REDIS_URL"]).exists(keys.node(socket.gethostname())))
