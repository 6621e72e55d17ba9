"""Runs suites of models, and prints error and time for each model and method.

Options that it does not know go to reckon:

    ./dev bench suite table1 --methods or-tree,ao-wc-graph --time 20 --threads 1
"""

import argparse
import itertools
import math
import shlex
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runs import Instance, choose_instances, run
from suite_report import Result, show, write_report

COLUMNS = "{:<24}{:<13}{:>5} {:<11}{:>14}{:>10}{:>11}{:>11}{:>11}{:>9}{:>6}{:>11}"
HEADINGS = ("model", "method", "seed", "status", "log10 Z", "error", "lower", "upper", "Theorem 7",
            "seconds", "MB", "samples")


def print_row(result: Result) -> None:
    answer = result.run.answer
    print(COLUMNS.format(
        result.instance.name, result.method, answer["seed"], answer["status"],
        show(answer["log10_z"], ".6f"), result.error_text(),
        show(answer["log10_lower"], ".3f"), show(answer["log10_upper"], ".3f"),
        show(answer.get("bounds", {}).get("markov_min"), ".3f"),
        f"{result.run.seconds:.2f}", result.run.peak_bytes >> 20, answer["samples"]), flush=True)


def summary(results: list[Result]) -> str:
    exact = sum(result.run.answer["stop"] == "solved" for result in results)
    seconds = statistics.mean(result.run.seconds for result in results)
    line = f"{results[0].method}: {exact} of {len(results)} exact, mean time {seconds:.2f} s"
    errors = [abs(error) for result in results if (error := result.error()) is not None]
    if errors:
        line += f", {sum(error <= 0.01 for error in errors)} of {len(errors)} within 0.01"
        line += f" and {sum(error <= 0.1 for error in errors)} within 0.1"
        line += f", error mean {math.fsum(errors) / len(errors):.3g}"
        line += f" median {statistics.median(errors):.3g} worst {max(errors):.3g}"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "suites", help="comma-separated: linkage, planted, .tsv files, or names under RECKON_DATA")
    parser.add_argument("--methods", "--method", default="auto", help="comma-separated")
    parser.add_argument("--command", default="solve", choices=("solve", "bound"))
    parser.add_argument("--seeds", type=int, default=1, help="run this many seeds")
    parser.add_argument("--seed", type=int, default=1, help="the first of them")
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side")
    parser.add_argument("--report", type=Path, help="write an HTML page with methods side by side")
    arguments, options = parser.parse_known_args()
    if arguments.report and not arguments.report.parent.is_dir():
        parser.error(f"there is no folder {arguments.report.parent}")
    instances = choose_instances(arguments.suites, arguments.only)

    methods = arguments.methods.split(",")
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)

    def measure(case: tuple[Instance, str, int]) -> Result:
        instance, method, seed = case
        words = ["--method", method, "--seed", str(seed), *options]
        return Result(instance, method, run(arguments.command, instance, words))

    results = []
    print(COLUMNS.format(*HEADINGS))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for result in pool.map(measure, itertools.product(instances, methods, seeds)):
            results.append(result)
            print_row(result)

    summaries = [summary([result for result in results if result.method == method])
                 for method in methods]
    print("\n".join(summaries))
    if arguments.report:
        command = shlex.join(["./dev", "bench", "suite", *sys.argv[1:]])
        write_report(arguments.report, results, summaries, command)


if __name__ == "__main__":
    main()
