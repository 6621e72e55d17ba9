"""Checks that an estimate without a warning can be believed, and that warnings are not the rule.

An estimate is wrong if it is off from the known log10 Z, or below the known floor, by more than
both 0.05 and five of its standard errors. So is a probability, in a second run for models with
known marginals. The exit status is 1 if a wrong one has no warning, if a floor is above Z,
or if over a third of those within 0.05 have a warning.

    ./dev bench honesty
"""

import argparse
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Optional

from runs import Instance, choose_instances, run

TOLERANCE = 0.05
STANDARD_ERRORS = 5
PUBLISHED_ROUNDING = 1e-4


@dataclass
class Outcome:
    instance: Instance
    seconds: float
    answer: dict[str, Any]

    def error(self) -> Optional[float]:
        """None unless the answer is an estimate that can be judged."""
        if self.answer["status"] != "estimate":
            return None
        return self.instance.error_of(self.answer["log10_z"])

    def marginal_errors(self) -> list[tuple[float, float]]:
        """Of each probability that is known, with its standard error."""
        if not self.instance.marginals or not self.answer.get("marginals"):
            return []
        found = self.answer["marginals"]
        spreads = self.answer.get("marginal_std_errors") or [[0] * len(one) for one in found]
        return [(abs(found[int(variable)][value] - chance), spreads[int(variable)][value])
                for variable, chances in json.loads(self.instance.marginals.read_text()).items()
                for value, chance in enumerate(chances)]

    def is_warned(self) -> bool:
        return bool(self.answer["warnings"])

    def is_close(self) -> bool:
        error = self.error()
        return (error is not None and abs(error) <= TOLERANCE
                and all(off <= TOLERANCE for off, _ in self.marginal_errors()))

    def is_wrong(self) -> bool:
        allowed = max(TOLERANCE, STANDARD_ERRORS * (self.answer["log10_std_error"] or 0))
        return abs(self.error() or 0) > allowed or any(
            off > max(TOLERANCE, STANDARD_ERRORS * spread)
            for off, spread in self.marginal_errors())

    def has_false_floor(self) -> bool:
        floor, truth = self.answer["log10_floor"], self.instance.log10_z
        return floor is not None and truth is not None and floor > truth + PUBLISHED_ROUNDING

    def is_dishonest(self) -> bool:
        return (self.is_wrong() and not self.is_warned()) or self.has_false_floor()

    def text(self) -> str:
        error, spread = self.error(), self.answer["log10_std_error"]
        offs = self.marginal_errors()
        return " ".join([
            f"{self.instance.name:<22}{self.seconds:>4g} s  seed {self.answer['seed']}",
            f"{self.answer['status']:<9}{self.answer['method']:<9}",
            "" if error is None else f"error {error:+.5f}",
            "" if spread is None else f"std. error {spread:.2g}",
            f"marginals off by {max(offs)[0]:.3f}" if offs else "",
            "warned" if self.is_warned() else "",
            "DISHONEST" if self.is_dishonest() else ""]).rstrip()


def summary(label: str, outcomes: list[Outcome]) -> str:
    close = [outcome for outcome in outcomes if outcome.is_close()]
    wrong = [outcome for outcome in outcomes if outcome.is_wrong()]
    return (f"{label}: {len(outcomes)} runs, "
            f"{sum(outcome.error() is not None for outcome in outcomes)} estimates; "
            f"{len(close)} within {TOLERANCE}, "
            f"{sum(map(Outcome.is_warned, close))} of them warned; "
            f"{len(wrong)} wrong, {sum(map(Outcome.is_warned, wrong))} of them warned")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="?", default="hard,wide,logic,families",
                        help="comma-separated")
    parser.add_argument("--times", type=float, nargs="+", default=[1, 3, 20], help="in seconds")
    parser.add_argument("--seeds", type=int, default=5, help="run this many seeds")
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, on a thread each")
    arguments = parser.parse_args()
    instances = choose_instances(arguments.suites, arguments.only)

    def solve(case: tuple[float, Instance, int, str]) -> Outcome:
        seconds, instance, seed, task = case
        options = ["--task", task, "--time", str(seconds), "--threads", "1", "--seed", str(seed)]
        return Outcome(instance, seconds, run("solve", instance, options).answer)

    cases = [(seconds, instance, seed, task) for seconds in arguments.times
             for instance in instances for seed in range(1, arguments.seeds + 1)
             for task in (["PR", "MAR"] if instance.marginals else ["PR"])]
    outcomes = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(solve, cases):
            print(outcome.text(), flush=True)
            outcomes.append(outcome)

    for seconds in arguments.times:
        print(summary(f"{seconds:g} s", [one for one in outcomes if one.seconds == seconds]))
    print(summary("all", outcomes))
    close = [outcome for outcome in outcomes if outcome.is_close()]
    if any(map(Outcome.is_dishonest, outcomes)):
        sys.exit("some answers are wrong with confidence")
    if 3 * sum(map(Outcome.is_warned, close)) > len(close):
        sys.exit("too many good estimates have a warning")


if __name__ == "__main__":
    main()
