"""How far from log10 Z the two ends from `reckon bound` are, beside Ihler's weighted mini-buckets.

    ./dev bench bounds
"""

import argparse
import statistics

from runs import choose_instances, read_table, run, suite_path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", nargs="?", default="upper", help="it needs a column wmb_gap")
    parser.add_argument("--time", default="20", help="in seconds")
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    arguments = parser.parse_args()
    instances = choose_instances(arguments.suite, arguments.only)
    peer = {row["name"]: float(row["wmb_gap"]) for row in read_table(suite_path(arguments.suite))}
    ratios = []
    print(f"{'model':<18}{'below':>8}{'above':>8}{'wmb':>8}")
    for instance in instances:
        answer = run("bound", instance, ["--time", arguments.time, "--threads", "1"]).answer
        below, above = (instance.error_of(answer[key]) or 0.0
                        for key in ("log10_lower", "log10_upper"))
        ratios.append(max(above, 1e-9) / peer[instance.name])
        print(f"{instance.name:<18}{-below:>8.3f}{above:>8.2f}{peer[instance.name]:>8.1f}",
              flush=True)
    print(f"against wmb: {statistics.geometric_mean(ratios):.2f} in the geometric mean, "
          f"{max(ratios):.2f} at worst")


if __name__ == "__main__":
    main()
