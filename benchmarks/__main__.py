"""Runs the named sections, or all of them, and prints each as a Markdown table."""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks import (
    advice,
    days,
    fuzzing,
    hindsight,
    load,
    neighbours,
    race,
    releases,
    search,
    sizes,
    sizing,
    stress,
    yardsticks,
    year,
)

_MODULES = (
    search,
    race,
    days,
    advice,
    hindsight,
    yardsticks,
    load,
    neighbours,
    year,
    sizes,
    sizing,
    stress,
    fuzzing,
    releases,
)
SECTIONS = {name: section for module in _MODULES for name, section in module.SECTIONS.items()}

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"no section named {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
for name in sys.argv[1:] or SECTIONS:
    print(f"\n## {name}\n", flush=True)
    SECTIONS[name]()
