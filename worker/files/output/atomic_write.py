"""Writing a file so that a failure part-way leaves the old one whole."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from shared.errors import BadInput


def replace_private_file(path: Path, lines: Iterable[str]) -> None:
    """Only its owner can read it."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be swapped for a file
            with path.open("w") as stream:
                stream.writelines(line + "\n" for line in lines)
        else:
            _swap_in(path.resolve(), lines)
    except OSError as error:
        raise BadInput(
            f"{path}: cannot be written ({error.strerror}), and is as it was; make room, or choose another place"
        ) from None


def _swap_in(path: Path, lines: Iterable[str]) -> None:
    descriptor, draft = tempfile.mkstemp(prefix=f".{path.name}.", dir=path.parent)
    try:
        with os.fdopen(descriptor, "w") as file:
            file.writelines(line + "\n" for line in lines)
            file.flush()
            os.fsync(descriptor)  # or a power cut could leave the name on an empty file
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """So that the names in it outlast a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
