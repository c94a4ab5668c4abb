"""run.py [NAME...]: runs the benchmarks, and fails if one misses its target.

A benchmark is a file bench_NAME.py here. Its run(lab) prints what it measured and returns a list
of Targets.
"""

import importlib
import os
import platform
import sys
from pathlib import Path

from vm import Lab


def run_benchmark(name):
    module = importlib.import_module(f"{__package__}.bench_{name}")
    print(f"\n== {name}: {module.__doc__.splitlines()[0]}", flush=True)
    with Lab() as lab:
        try:
            targets = module.run(lab)
            lab.finish()
        except Exception:
            print(lab.logs(), file=sys.stderr)
            raise
    for target in targets:
        print(target)
    return targets


def main(names):
    known = sorted(path.stem.removeprefix("bench_")
                   for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark is named {', '.join(unknown)}; there are: {', '.join(known)}")
    print(f"Linux {platform.release()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    targets = [target for name in names or known for target in run_benchmark(name)]
    missed = sum(not target.met for target in targets)
    print(f"\n{len(targets) - missed} targets met, {missed} missed")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
