"""Checks that what is exact in t seconds under a long limit is exact under one of 2t + 1.

    ./dev bench short_limits mcc
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from typing import Optional

from runs import Instance, choose_instances, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", help="comma-separated")
    parser.add_argument("--time", type=float, default=100, help="the long limit, in seconds")
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, on a thread each")
    arguments = parser.parse_args()

    def exact_within(instance: Instance, limit: float) -> Optional[float]:
        done = run("solve", instance, ["--time", str(limit), "--threads", "1"])
        return done.seconds if done.answer["stop"] == "solved" else None

    def holds(instance: Instance) -> Optional[bool]:
        first = exact_within(instance, arguments.time)
        if first is None:
            print(f"{instance.name:<22}not exact", flush=True)
            return None
        again = exact_within(instance, 2 * first + 1)
        print(f"{instance.name:<22}{first:6.2f} s, then",
              "MISSED" if again is None else f"{again:.2f} s", flush=True)
        return again is not None

    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(holds, choose_instances(arguments.suites, arguments.only)))
    print(f"{results.count(True) + results.count(False)} exact, {results.count(False)} missed")


if __name__ == "__main__":
    main()
