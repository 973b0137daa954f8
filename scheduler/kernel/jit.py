"""How the kernel is compiled, and where the result is kept."""

import hashlib
import os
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
    for root in (os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", Path(user_cache, "evenhand")):
        with suppress(OSError):
            if root:
                Path(root, name).mkdir(parents=True, exist_ok=True)
                if os.access(Path(root, name), os.W_OK):
                    return Path(root, name)
    return None


_CACHE = _cache_folder()


def is_cached() -> bool:
    return _CACHE is not None and any(_CACHE.rglob("anneal.anneal-*.nbi"))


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
