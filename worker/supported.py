"""Run before installing: says in one line if numba or the embedded server has no build for this machine.

It must run on any Python 3.
"""

import platform
import sys

SUPPORTED = (
    "Evenhand needs Python 3.11 to 3.14 (make PYTHON=python3.12), on Linux with glibc or a Mac with Apple silicon;"
    " elsewhere, use its Docker image"
)


def is_supported(python: "tuple[int, int]", system: str, machine: str, libc: str) -> bool:
    has_wheels = (system, machine) == ("Darwin", "arm64") or (
        system == "Linux" and libc == "glibc" and machine in ("x86_64", "aarch64")
    )
    return has_wheels and (3, 11) <= python <= (3, 14)


if __name__ == "__main__":
    here = sys.version_info[:2], platform.system(), platform.machine(), platform.libc_ver()[0]
    sys.exit(0 if is_supported(*here) else SUPPORTED)
