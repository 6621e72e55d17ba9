"""The likeliest assignment on a suite: MPE beside toulbar2, or MMAP where the suite has queries.

Each solver is a whole process, and they run one after the other on the same unpacked file.
"""

import argparse
import lzma
import math
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from runs import Instance, files_in, read_table, run, suite_path

TOLERANCE = {"MPE": 0.001, "MMAP": 0.1}  # in log10, for a weight to count as reached


@dataclass
class Result:
    log10_weight: float
    is_proved: bool
    seconds: float

    def text(self, best_known: float) -> str:
        proof = f"{self.seconds:.2f}" if self.is_proved else "-"
        return f"{self.log10_weight - best_known:>+12.4f}{proof:>8}"


def unpacked(files: list[str], folder: Path) -> list[str]:
    """toulbar2 tells a format by its ending, and writes beside the model."""
    copies = [folder / name for name in ("model.uai", "model.uai.evid")[:len(files)]]
    for file, copy in zip(files, copies):
        data = Path(file).read_bytes()
        copy.write_bytes(lzma.decompress(data) if file.endswith(".xz") else data)
    return [str(copy) for copy in copies]


def by_reckon(instance: Instance, options: list[str]) -> Result:
    result = run("solve", instance, options)
    weight = result.answer["log10_weight"]
    return Result(-math.inf if weight is None else weight, result.answer["status"] == "exact",
                  result.seconds)


def by_toulbar2(files: list[str], options: list[str]) -> Result:
    start = time.perf_counter()
    output = subprocess.run(["toulbar2", *files, *options], cwd=Path(files[0]).parent, check=False,
                            capture_output=True, text=True).stdout
    energies = re.findall(r"^(?:New solution|Optimum): \S+ energy: (\S+)", output, re.MULTILINE)
    return Result(-min(map(float, energies), default=math.inf) / math.log(10),
                  "\nOptimum:" in output, time.perf_counter() - start)


def best_of_toulbar2(files: list[str], seconds: int) -> Result:
    """Its default search, and unless that ends in a proof, as long again with -vns."""
    result = by_toulbar2(files, [f"-timer={seconds}"])
    if not result.is_proved:
        local = by_toulbar2(files, [f"-timer={seconds}", "-vns"])
        result.log10_weight = max(result.log10_weight, local.log10_weight)
    return result


def print_totals(name: str, results: list[Result], best_known: list[float], task: str) -> None:
    reached = sum(result.log10_weight >= best - TOLERANCE[task]
                  for result, best in zip(results, best_known))
    print(f"{name}: the best known weight on {reached} of {len(results)}, "
          f"{sum(result.is_proved for result in results)} proved")


def print_comparison(pairs: list[tuple[Result, Result]]) -> None:
    below = sum(ours.log10_weight < theirs.log10_weight - TOLERANCE["MPE"]
                for ours, theirs in pairs)
    print(f"reckon is below toulbar2 on {below}")
    ratios = [theirs.seconds / ours.seconds
              for ours, theirs in pairs if ours.is_proved and theirs.is_proved]
    if ratios:
        print(f"on the {len(ratios)} that both prove, reckon is "
              f"{statistics.geometric_mean(ratios):.1f} times as fast, in the geometric mean")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", default="mpe")
    parser.add_argument("--only", default="", help="a regular expression for the names")
    parser.add_argument("--time", type=int, default=20)
    parser.add_argument("--threads", default="1")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--alone", action="store_true", help="leave toulbar2 out")
    arguments = parser.parse_args()
    path = suite_path(arguments.suite)
    rows = [row for row in read_table(path) if re.search(arguments.only, row["name"])]
    task = "MMAP" if any("query" in row for row in rows) else "MPE"
    options = ["--task", task, "--time", str(arguments.time), "--threads", arguments.threads,
               "--seed", arguments.seed]
    best_known = [float(row["best_known"]) for row in rows]
    ours: list[Result] = []
    theirs: list[Result] = []
    print("log10 weight less the best known, and seconds to a proof: reckon, then toulbar2")
    for row, best in zip(rows, best_known):
        query = ["--query", str(path.parent / row["query"])] if task == "MMAP" else []
        with tempfile.TemporaryDirectory() as folder:
            files = unpacked(files_in(row, path), Path(folder))
            ours.append(by_reckon(Instance(row["name"], files, None), options + query))
            if task == "MPE" and not arguments.alone:
                theirs.append(best_of_toulbar2(files, arguments.time))
        print(f"{row['name']:<20}", *(result.text(best) for result in ours[-1:] + theirs[-1:]),
              flush=True)
    print_totals("reckon", ours, best_known, task)
    if theirs:
        print_totals("toulbar2", theirs, best_known, task)
        print_comparison(list(zip(ours, theirs)))


if __name__ == "__main__":
    main()
