"""Two MPI processes of one thread against one process, on the same work, start-up included."""

import os
from pathlib import Path

from runs import Instance, generated, run

ROOT = Path(__file__).parent.parent
MPIRUN = ["mpirun", "-np", "2", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


def main() -> None:
    glass = generated("glass", "ising --size 40")
    jobs = [
        ("solve", glass, "--method ao-wc-graph --samples 4e5"),
        ("solve", generated("glass28", "ising --size 28"), "--method exact --samples 1"),
        ("walk", generated("network", "network --nodes 100000"), "--steps 1e9"),
        ("rank", Instance("truth", ["--simulate", str(ROOT / "instances/truth.csv")], None),
         "--top 3 --budget 1500 --trials 10000 --centre even"),
    ]
    for command, instance, options in jobs:
        one, two = (run(command, instance, [*options.split(), "--threads", "1"], launcher)
                    for launcher in (list[str](), MPIRUN))
        same = {**one.answer, "seconds": 0} == {**two.answer, "seconds": 0}
        print(f"{command:<6}{instance.name:<9}{options:<40}{one.seconds:>6.2f} s"
              f"{one.seconds / two.seconds:>6.2f} x  {'same' if same else 'DIFFERENT'}", flush=True)

    # Batches of one sample of a tiny model cost little but their messages.
    lawn = Instance("lawn", [str(ROOT / "instances/lawn.erg")], None)
    answer = run("bound", lawn, "--method or-tree --runs 10000 --samples 1".split(), MPIRUN).answer
    print(f"{1e6 * answer['seconds'] / answer['batches']:.1f} us for each of the smallest batches")


if __name__ == "__main__":
    main()
