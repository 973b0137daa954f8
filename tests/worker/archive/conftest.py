from contextlib import closing

import pytest

from worker.archive.database import Archive
from worker.archive.prompt_archive import PromptArchive
from worker.store.history import archive_progress
from worker.store.redis.connection import connect


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


@pytest.fixture
def opened(redis, archive):
    """An empty archive that Redis knows of, with no service running."""
    with closing(Archive(archive)) as database:
        database.upgrade()
        archive_progress.announce(redis, database.shown)
        yield database


@pytest.fixture
def prompt(opened):
    with closing(PromptArchive(opened.shown)) as archive:
        yield archive
