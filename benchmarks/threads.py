"""The speed of two threads over one, on the same work. Each time is the best of three."""

from runs import find_instance, run

JOBS = [
    ("competition", "linkage_16", "--method ao-wc-graph --samples 200000"),
    ("wide", "ising40-strong", "--method ao-wc-graph --samples 200000"),
    ("wide", "latin9", "--method resample --samples 1000000"),
    ("table1", "pedigree50", "--method exact --samples 1"),
    ("table1", "pedigree51", "--method exact --samples 1"),
    *(("mcc", f"track{name}", "--time 100") for name in ("1_123", "1_147", "3_065", "3_113")),
]


def main() -> None:
    for suite, name, options in JOBS:
        instance = find_instance(suite, name)
        times = {1: float("inf"), 2: float("inf")}
        answers = set()
        for threads in (1, 2) * 3:
            result = run("solve", instance, [*options.split(), "--threads", str(threads)])
            times[threads] = min(times[threads], result.seconds)
            answers.add(result.answer["log10_z"])
        digits = "same digits" if len(answers) == 1 else "DIFFERENT DIGITS"
        print(f"{name:<16}{options:<40}{times[1]:>6.2f} s {times[2]:>6.2f} s"
              f"{times[1] / times[2]:>6.2f} x  {digits}", flush=True)


if __name__ == "__main__":
    main()
