"""Times a table of cases with every posterior, and one small question from Python.

The cases are draws from the model, of which each cell is kept with a fixed chance. pyAgrum runs
beside reckon where it is installed, and the two answers are compared.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

import reckon
from runs import RECKON, data_folder

PEER_CASES = 1000  # pyAgrum takes them one by one, so its rate needs no more


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def make_cases(model: reckon.Model, count: int, observed: float) -> Any:
    draws = reckon.sample(model, samples=count).to_frame()
    return draws.where(np.random.default_rng(1).random(draws.shape) < observed)


def peer_seconds_per_case(path: str, cases: Any, answers: Any) -> float:
    """With one engine for all the cases, as a careful user would."""
    import pyagrum
    network = pyagrum.loadBN(path)
    engine = pyagrum.LazyPropagation(network)
    engine.setNumberOfThreads(1)
    names = list(cases.columns)
    rows = [row.dropna().to_dict() for _, row in cases.head(PEER_CASES).iterrows()]

    def posteriors(row: dict[str, str]) -> list[Any]:
        engine.setEvidence(row)
        engine.makeInference()
        return [engine.posterior(name) for name in names]

    columns = [f"{name}={state}" for name in names for state in network.variable(name).labels()]
    theirs = [np.concatenate([table.toarray() for table in posteriors(row)]) for row in rows]
    difference = abs(answers[columns].head(PEER_CASES).to_numpy() - theirs).max()
    print(f"pyAgrum {pyagrum.__version__}: the posteriors differ by {difference:.1g} at most")

    def answer_all() -> None:
        for row in rows:
            posteriors(row)

    return median_seconds(answer_all, 3) / len(rows)


def command(model: str, table: Path, *options: str) -> list[str]:
    return [RECKON, "solve", model, "--cases", str(table), "--task", "MAR", "--threads", "1",
            *options]


def time_command(model: str, table: Path, *options: str) -> float:
    words = command(model, table, *options)
    return median_seconds(lambda: subprocess.run(words, stdout=subprocess.DEVNULL, check=True), 7)


def peak_bytes(model: str, table: Path) -> int:
    """By way of a small process, since a peak counts that of the process that forked it."""
    script = ("import resource, subprocess, sys; "
              "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script,
                                               *command(model, table)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", help="default: formats/bnlearn_alarm.bif")
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--observed", type=float, default=0.3, help="the chance for each cell")
    arguments = parser.parse_args()
    path = arguments.model or str(data_folder() / "formats" / "bnlearn_alarm.bif")
    model = reckon.read_model(path)
    cases = make_cases(model, arguments.cases, arguments.observed)

    def solve() -> Any:
        return reckon.solve(model, cases=cases, task="MAR", threads=1).to_frame()

    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder) / "cases.csv", str(Path(folder) / "answers.csv")
        cases.to_csv(table, index=False, na_rep="?")
        seconds = {"Python, frame to frame": median_seconds(solve, 7),
                   "the command, to a CSV file": time_command(path, table, "--output", output),
                   "the command, as JSON": time_command(path, table, "--json")}
        try:
            peer = peer_seconds_per_case(path, cases, solve()) * len(cases)
            print(f"{'pyAgrum':<28} {peer:7.3f} s")
        except ImportError:
            peer = None
            print("pyAgrum is not installed for this Python, so it was not run")
        for name, taken in seconds.items():
            ratio = f"  {peer / taken:.0f} times pyAgrum's rate" if peer else ""
            print(f"{name:<28} {taken:7.3f} s{ratio}")
        for count in (len(cases), 10 * len(cases)):
            make_cases(model, count, arguments.observed).to_csv(table, index=False, na_rep="?")
            print(f"{count:>7} cases, to standard output: {time_command(path, table):.2f} s, "
                  f"{peak_bytes(path, table) / 2**20:.0f}M")

    evidence = cases.iloc[0].dropna().head(1).to_dict()
    small = median_seconds(lambda: reckon.solve(model, evidence, task="MAR").posteriors, 2000)
    print(f"one solve with every posterior: {1e3 * small:.2f} ms")


if __name__ == "__main__":
    main()
