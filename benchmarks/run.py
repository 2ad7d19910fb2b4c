"""Run the benchmarks, each beside its peers, and print Markdown tables.

python benchmarks/run.py [NAME...]
"""

import importlib
import os
import platform
import sys
from pathlib import Path

NAMES = (
    "startup",
    "streaming",
    "cliffs",
    "callables",
    "accuracy",
    "estimates",
    "published",
    "textbook",
    "critical",
    "samples",
    "orders",
    "reverse",
    "operations",
    "growth",
    "tracing",
    "checker",
)

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(name)
        print(f"\n## {module.__doc__.splitlines()[0]}\n", flush=True)
        module.main()
