"""Runs the named sections, or all of them, and prints each as a Markdown table."""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks import days, load, race, releases, search, stress

SECTIONS = search.SECTIONS | race.SECTIONS | days.SECTIONS | load.SECTIONS | stress.SECTIONS | releases.SECTIONS

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"no section named {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
for name in sys.argv[1:] or SECTIONS:
    print(f"\n## {name}\n", flush=True)
    SECTIONS[name]()
