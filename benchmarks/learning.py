"""Times gradients of a compiled chain, long chains, a trace of matrices and EM, on one thread.

Each peer runs beside reckon where it is installed, and the two answers are compared.
"""

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable, Optional

import numpy as np

import reckon
from runs import data_folder

Work = Callable[[], Any]


def peer(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        print(f"  {name} is not installed for this Python, so it was not run")
        return None


def median_seconds(works: list[Work], rounds: int, calls: int = 1) -> list[float]:
    """They take turns, so that the machine's noise falls on all alike."""
    times = np.zeros((rounds, len(works)))
    for turn in range(rounds):
        for i, work in enumerate(works):
            start = time.process_time()
            for _ in range(calls):
                work()
            times[turn, i] = (time.process_time() - start) / calls
    return [float(seconds) for seconds in np.median(times, axis=0)]


def compare(job: str, ours: Work, name: str, theirs: Optional[Work], rounds: int = 7,
            calls: int = 1) -> None:
    if theirs is None:
        print(f"{job:<44} {1e3 * median_seconds([ours], rounds, calls)[0]:9.3f} ms")
        return
    difference = np.abs(np.subtract(ours(), theirs())).max()
    own, other = median_seconds([ours, theirs], rounds, calls)
    print(f"{job:<44} {1e3 * own:9.3f} ms; {name} {1e3 * other:.3f} ms; ratio {own / other:.3f}; "
          f"they differ by {difference:.0e}")


def chain(steps: int, states: int) -> tuple[reckon.Model, Any]:
    model = reckon.Model()
    model.add_variables(steps, states)
    return model, np.c_[0:steps - 1, 1:steps]


def forward_backward(scores: Any, moves: Any) -> tuple[Any, Any]:
    """Rabiner's scaled recursions. Returns the gradient by the scores, and by the moves."""
    emit, move = np.exp(scores), np.exp(moves)
    alpha, beta, totals = np.empty_like(emit), np.ones_like(emit), np.empty(len(emit))
    for t in range(len(emit)):
        message = emit[t] if t == 0 else alpha[t - 1] @ move * emit[t]
        totals[t] = message.sum()
        alpha[t] = message / totals[t]
    for t in range(len(emit) - 1, 0, -1):
        beta[t - 1] = move @ (emit[t] * beta[t]) / totals[t]
    return alpha * beta, move * (alpha[:-1].T @ (emit * beta / totals[:, None])[1:])


def gradients() -> None:
    steps, labels, sentences = 25, 20, 1000
    random = np.random.default_rng(1)
    scores = random.normal(size=(sentences, steps, labels))
    moves = random.normal(size=(labels, labels))
    model, pairs = chain(steps, labels)
    move = model.add_factors(pairs, log_values=np.zeros_like(moves))
    bare = reckon.compile(model)
    emit = model.add_factors(range(steps), log_values=np.zeros_like(scores[0]))
    compiled = reckon.compile(model)

    def one() -> Any:
        counts = compiled.solve(log_tables={emit: scores[0], move: moves}, expected_counts=True,
                                threads=1).expected_counts
        return counts and np.r_[counts[emit], counts[move]]

    def many() -> Any:
        weights = np.exp(scores)
        counts = bare.solve(likelihood={t: weights[:, t] for t in range(steps)},
                            log_tables={move: moves}, expected_counts=True,
                            threads=1).expected_counts
        return counts and counts[move]

    compare("gradient of a chain, 25 x 20", one, "NumPy",
            lambda: np.r_[forward_backward(scores[0], moves)], 15, 200)
    compare("the same, for 1,000 sentences", many, "NumPy",
            lambda: sum(forward_backward(own, moves)[1] for own in scores))


def hidden_markov(steps: int, states: int) -> tuple[Any, Any, Any, Any]:
    random = np.random.default_rng(1)
    return (random.dirichlet(np.ones(states)), random.dirichlet(np.ones(states), states),
            random.dirichlet(np.ones(10), states), random.integers(10, size=steps))


def posteriors(first: Any, moves: Any, emissions: Any, seen: Any, as_lists: bool = False) -> Any:
    model, pairs = chain(len(seen), len(first))
    model.add_factor([0], first)
    model.add_factors(pairs, moves)
    emit = model.add_factors(range(len(seen)), emissions.T[seen])
    if as_lists:
        return reckon.solve(model, task="MAR", threads=1).marginals
    counts = reckon.solve(model, expected_counts=True, threads=1).expected_counts
    return counts and counts[emit]


def peak_megabytes(steps: int, states: int, as_lists: bool) -> float:
    script = (f"from learning import *; posteriors(*hidden_markov({steps}, {states}), {as_lists}); "
              "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])")
    return int(subprocess.check_output([sys.executable, "-B", "-c", script],
                                       cwd=os.path.dirname(__file__))) / 1024


def long_chains() -> None:
    hmm = peer("hmmlearn.hmm")
    for steps, states in ((100_000, 8), (20_000, 50), (1_000_000, 8)):
        parts = hidden_markov(steps, states)
        theirs = None
        if hmm is not None:
            other = hmm.CategoricalHMM(states, implementation="scaling")
            other.startprob_, other.transmat_, other.emissionprob_, seen = parts

            def theirs() -> Any:
                return other.predict_proba(seen[:, None])

        for as_lists, form in ((True, "marginals"), (False, "expected counts")):
            compare(f"{steps} steps of {states}, as {form}", lambda: posteriors(*parts, as_lists),
                    "hmmlearn", theirs, 5)
            peak = peak_megabytes(steps, states, as_lists)
            print(f"{'  the process at its peak':<44} {peak:9.0f}M")


def matrices() -> None:
    side = 1000
    tables = np.random.default_rng(1).random((4, side, side))

    def ours() -> Any:
        model = reckon.Model()
        model.add_variables(4, side)
        model.add_factors([(0, 1), (1, 2), (2, 3), (3, 0)], tables)
        return reckon.solve(model, threads=1).log10_z

    compare("trace of four matrices of 1,000 x 1,000", ours, "NumPy",
            lambda: np.log10(np.vdot(tables[0] @ tables[1], (tables[2] @ tables[3]).T)))


def pyagrum_iteration(path: str, cases: Any) -> Optional[float]:
    """The difference between two runs leaves out its reading."""
    pyagrum = peer("pyagrum")
    if pyagrum is None:
        return None
    network = pyagrum.loadBN(path)

    def seconds_for(iterations: int) -> float:
        learner = pyagrum.BNLearner(table.name, network, ["?"])
        learner.setNumberOfThreads(1)
        learner.useSmoothingPrior(0.5)
        learner.useEM(1e-12)
        learner.EMsetMaxIter(iterations)
        return median_seconds([lambda: learner.learnParameters(network.dag())], 1)[0]

    with tempfile.NamedTemporaryFile(suffix=".csv") as table:
        cases.to_csv(table.name, index=False, na_rep="?")
        return (seconds_for(4) - seconds_for(1)) / 3


def fitting() -> None:
    iterations = 20
    for name, count in (("alarm.bif", 1000), ("pigs.bif.xz", 200), ("munin.bif.xz", 200)):
        path = str(data_folder() / "formats" / f"bnlearn_{name}")
        model = reckon.read_model(path)
        draws = reckon.sample(model, samples=count).to_frame()
        cases = draws.where(np.random.default_rng(1).random(draws.shape) < 0.7)

        def fit(most: int) -> Work:
            return lambda: reckon.fit(model, cases, iterations=most, tolerance=0, pseudo_count=0.5,
                                      threads=1)

        short, long, one_pass = median_seconds(
            [fit(1), fit(1 + iterations),
             lambda: reckon.solve(model, cases=cases, task="MAR", threads=1)], 3)
        each = (long - short) / iterations
        print(f"{f'an iteration on {name}, {count} cases':<44} {1e3 * each:9.3f} ms; all the "
              f"posteriors {1e3 * one_pass:.3f} ms; ratio {each / one_pass:.2f}; "
              f"a fit of one iteration {1e3 * short:.0f} ms")
        if name == "alarm.bif" and (other := pyagrum_iteration(path, cases)):
            print(f"{'  pyAgrum':<44} {1e3 * other:9.3f} ms; {other / each:.0f} times as long")


def main() -> None:
    jobs = {job.__name__: job for job in (gradients, long_chains, matrices, fitting)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"of {', '.join(jobs)}; default: all")
    for name in parser.parse_args().jobs or jobs:
        jobs[name]()


if __name__ == "__main__":
    main()
