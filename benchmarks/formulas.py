"""Marginals and 1,000 draws of each formula, against the time of its count.

    ./dev bench formulas features --threads 1
    ./dev bench formulas mcc --within 5 --threads 1
"""

import argparse
import lzma
import tempfile
from pathlib import Path

from runs import Run, read_suite, read_table, run, suite_path


def largest_error(found: Run, truth: Path) -> str:
    """The file has each variable's probability of being true."""
    chances = map(float, lzma.decompress(truth.read_bytes()).split())
    errors = [abs(own[1] - chance) for own, chance in zip(found.answer["marginals"], chances)]
    return f"{max(errors):.0e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite")
    parser.add_argument("--within", type=float, default=20, help="seconds for the count")
    arguments, options = parser.parse_known_args()
    path = suite_path(arguments.suite)
    print("formula           count  marginals          draws              largest error")
    print("(* marks an answer that is not exact, or took over three times the count and 1 s more)")
    for instance, row in zip(read_suite(arguments.suite), read_table(path)):
        count = run("solve", instance, options)
        if count.answer["status"] != "exact" or count.seconds > arguments.within:
            continue
        marginals = run("solve", instance, ["--task", "MAR", *options])
        with tempfile.TemporaryDirectory() as folder:
            output = f"{folder}/draws.csv"
            draws = run("sample", instance, ["--samples", "1000", "--output", output, *options])
        line = f"{instance.name:<16}{count.seconds:>7.2f}"
        for one in (marginals, draws):
            is_good = one.answer["status"] == "exact" and one.seconds <= 3 * count.seconds + 1
            line += f"  {one.answer['status']:<9}{one.seconds:>6.2f} {' ' if is_good else '*'}"
        if row.get("marginals", "-") != "-" and marginals.answer["marginals"]:
            line += "  " + largest_error(marginals, path.parent / row["marginals"])
        print(line, flush=True)


if __name__ == "__main__":
    main()
