"""What the benchmark scripts share: suites, and timed runs of the program."""

import csv
import json
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Sequence

RECKON = os.environ.get("RECKON", str(Path(__file__).parent.parent / "build" / "reckon"))


@dataclass
class Instance:
    name: str
    files: list[str]
    log10_z: Optional[float]
    at_least: Optional[float] = None
    marginals: Optional[Path] = None  # {variable: probabilities}, for some or all
    peers: dict[str, float] = field(default_factory=dict)  # their seconds to an exact answer

    def error_of(self, log10_z: float) -> Optional[float]:
        """Where only a floor is known, the shortfall from that."""
        if self.log10_z is not None:
            return log10_z - self.log10_z
        return None if self.at_least is None else min(0.0, log10_z - self.at_least)


@dataclass
class Run:
    answer: dict[str, Any]
    seconds: float
    peak_bytes: int


def data_folder() -> Path:
    if "RECKON_DATA" not in os.environ:
        sys.exit("set RECKON_DATA to the folder of public files: see docs/performance.md")
    return Path(os.environ["RECKON_DATA"])


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def generated(name: str, options: str, log10_z: str = "-") -> Instance:
    folder = Path(RECKON).parent / "generated"
    folder.mkdir(exist_ok=True)
    output = subprocess.check_output(
        [RECKON, "generate", *options.split(), "--output", str(folder / name), "--json"])
    return Instance(name, json.loads(output)["files"], None if log10_z == "-" else float(log10_z))


def suite_path(suite: str) -> Path:
    return Path(suite) if suite.endswith(".tsv") else data_folder() / "suites" / f"{suite}.tsv"


def files_in(row: dict[str, str], path: Path) -> list[str]:
    return [str(path.parent / row[key]) for key in ("model", "evidence") if row[key] != "-"]


def read_suite(suite: str) -> list[Instance]:
    """Takes a path, or the name of a suite in suites/ here or under RECKON_DATA."""
    own = Path(__file__).parent / "suites" / f"{suite}.tsv"
    if not suite.endswith(".tsv") and own.exists():
        return [generated(row["name"], row["generate"], row["log10_z"]) for row in read_table(own)]
    path = suite_path(suite)
    return [
        Instance(
            row["name"],
            files_in(row, path),
            None if row["log10_z"] == "-" else float(row["log10_z"]),
            None if row.get("at_least", "-") == "-" else float(row["at_least"]),
            path.parent / row["marginals"] if row.get("marginals", "").endswith(".json") else None,
            {key.removesuffix("_seconds"): float(value) for key, value in row.items()
             if key.endswith("_seconds") and value != "-"},
        )
        for row in read_table(path)
    ]


def choose_instances(suites: str, only: str) -> list[Instance]:
    """From comma-separated suites, those whose names match a regular expression."""
    try:
        instances = [instance for suite in suites.split(",")
                     for instance in read_suite(suite) if re.search(only, instance.name)]
    except (OSError, KeyError, ValueError, re.error) as error:
        sys.exit(f"cannot read the suites: {error!r}")
    if not instances:
        sys.exit("no model is chosen")
    return instances


def find_instance(suite: str, name: str) -> Instance:
    return next(instance for instance in read_suite(suite) if instance.name == name)


def run(command: str, instance: Instance, options: list[str], launcher: Sequence[str] = ()) -> Run:
    """Time and memory are the whole process's, as the system saw them."""
    start = time.perf_counter()
    arguments = [*launcher, RECKON, command, *instance.files, *options, "--json", "--quiet"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 4):
        sys.exit(f"{instance.name}: reckon ended with status {process.returncode}")
    return Run(json.loads(output), time.perf_counter() - start, usage.ru_maxrss * 1024)
