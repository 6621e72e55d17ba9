"""How closely --time and --memory are kept, and how soon `reckon uai` has written an answer."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from runs import RECKON, Instance, find_instance, run

JOBS = [
    ("wide", "ising60", "auto", "PR"),
    ("wide", "ising40-strong", "auto", "MAR"),
    ("hard", "ising100", "auto", "PR"),
    ("hard", "ObjectDetection_12", "auto", "MAR"),
    ("wide", "queens20", "auto", "PR"),
    ("logic", "2bitadd_11.cnf", "auto", "PR"),
    ("logic", "log-2.cnf", "or-tree", "PR"),
    ("table1", "pedigree50", "auto", "PR"),
    ("table1", "BN_77", "auto", "MAR"),
    ("competition", "linkage_23", "ao-wc-graph", "PR"),
]


def first_answer(instance: Instance, task: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result"
        model, evidence = [*instance.files, ""][:2]
        environment = {**os.environ, "MODEL": model, "EVID": evidence, "RESULT": str(result),
                       "TIMESEC": "3600"}
        start = time.perf_counter()
        with subprocess.Popen([RECKON, "uai", task, "--threads", "1"], env=environment,
                              stdout=subprocess.DEVNULL) as process:
            while not result.exists() and process.poll() is None:
                time.sleep(0.005)
            seconds = time.perf_counter() - start
            process.kill()
        value = result.read_text().split()[1]
    return f"{seconds:.2f} s" + (f": {value}, truth {instance.log10_z}" if task == "PR" else "")


def main() -> None:
    for suite, name, method, task in JOBS:
        instance = find_instance(suite, name)
        line = f"{name:<20}{method:<12}{task:<4}"
        for seconds, megabytes in ((0.3, 64), (3, 64), (3, 256)):
            result = run("solve", instance, ["--method", method, "--task", task, "--time",
                                             str(seconds), "--memory", f"{megabytes}M"])
            line += f"{result.seconds:>6.2f}/{seconds} s {result.peak_bytes >> 20:>3}/{megabytes}M"
        print(f"{line}  first answer {first_answer(instance, task)}", flush=True)


if __name__ == "__main__":
    main()
