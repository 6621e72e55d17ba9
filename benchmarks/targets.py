"""How often a few random targets get exact marginals, on pedigrees where all of them do not.

    ./dev bench targets --time 20 --threads 1
"""

import random
import statistics
import sys

from runs import choose_instances, run

SETS, TARGETS = 10, 3


def main() -> None:
    options = ["--task", "MAR", *sys.argv[1:]]
    generator = random.Random(1)
    print("model    all marginals   exact sets   median s   longest s   largest difference")
    for instance in choose_instances("table1", "^BN_7"):
        whole = run("solve", instance, options).answer
        seconds, exact, difference = [], 0, 0.0
        for _ in range(SETS):
            targets = generator.sample(range(len(whole["marginals"])), TARGETS)
            done = run("solve", instance, [*options, "--target", ",".join(map(str, targets))])
            seconds.append(done.seconds)
            exact += done.answer["status"] == "exact"
            for target, marginal in zip(targets, done.answer["marginals"]):
                difference = max(difference, *(
                    abs(p - q) for p, q in zip(marginal, whole["marginals"][target])))
        print(f"{instance.name:<8} {whole['status']:<15} {exact:>2} of {SETS}   "
              f"{statistics.median(seconds):10.2f} {max(seconds):11.2f} {difference:20.1g}")


if __name__ == "__main__":
    main()
