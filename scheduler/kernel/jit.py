"""How the kernel is compiled, and where the result is kept."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
_HERE = Path(__file__).parent
# Infinity stands for "never", so the flags that assume finite numbers stay off.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}


def _cache_folder() -> Path | None:
    """A folder named after all the kernel's sources: numba only notices changes to a caller's own file."""
    sources = b"".join(path.read_bytes() for path in sorted(_HERE.glob("*.py")))
    name = "kernel-" + hashlib.sha256(sources).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    roots = [
        root
        for root in (os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", Path(user_cache, "evenhand"))
        if root
    ]
    folders = [Path(root, name) for root in roots]
    built = next(filter(_is_built, folders), None)
    if built and os.access(built, os.W_OK):
        return built
    writable = next(filter(_can_write, folders), None) or _scratch_folder()
    if writable and built and not _is_built(writable):
        # numba will not so much as read a folder that it cannot write to.
        with suppress(OSError):
            shutil.copytree(built, writable, dirs_exist_ok=True, copy_function=shutil.copyfile)
            for folder in (writable, *writable.glob("*/")):
                folder.chmod(0o700)
    return writable


def _is_built(folder: Path) -> bool:
    return any(folder.glob("*/anneal.anneal-*.nbi")) if os.access(folder, os.R_OK) else False


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


def _scratch_folder() -> Path | None:
    """A new one each time, since what is in it gets run and others can write beside it."""
    for parent in (None, "/dev/shm"):  # a container with a read-only root still has the second
        with suppress(OSError):
            folder = tempfile.mkdtemp(prefix="evenhand-kernel-", dir=parent)
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            return Path(folder)
    return None


_CACHE = _cache_folder()


def is_cached() -> bool:
    return _CACHE is not None and _is_built(_CACHE)


def compiled(function: F) -> F:
    """An entry point into the kernel."""
    return _cached(function)


def hot(function: F) -> F:
    """An entry point that allocates nothing, and so can skip counting references to arrays."""
    return _cached(function, _nrt=False)


def inlined(function: F) -> F:
    """A helper of the entry points. It allocates nothing."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**_OPTIONS, **options)(function))


def _cached(function: F, **options: bool) -> F:
    others = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_CACHE or "")
    try:
        return cast(F, numba.njit(cache=_CACHE is not None, no_cfunc_wrapper=True, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = others
