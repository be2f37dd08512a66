"""Run the benchmarks: `python -m benchmarks [NAME ...]`. Each is a module `bench_NAME` with `measure()`."""

import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        raise SystemExit(f"Unknown benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    print("| What | Measured | Target | Met |\n|---|---|---|---|")
    for name in names:
        for what, measured, target, is_met in import_module(f"benchmarks.bench_{name}").measure():
            print(f"| {what} | {measured} | {target} | {'yes' if is_met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
