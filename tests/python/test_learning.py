"""Tables in bulk, compiled models, expected counts and fitting."""

import concurrent.futures
import itertools
import math
import pickle
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import reckon
from support import INSTANCES, PackageTest, main, random_model, summed_to, weighted

STEPS, LABELS = 4, 3


def chain():
    model = reckon.Model()
    x = model.add_variables(STEPS, LABELS)
    move = model.add_factors(list(zip(x, x[1:])), np.ones((LABELS, LABELS)))
    emit = model.add_factors(x, log_values=np.zeros((STEPS, LABELS)))
    return model, move, emit


def enumerate_chain(moves, scores):
    """From logarithms: ln Z, and the expected counts of the two tables."""
    paths = list(itertools.product(range(LABELS), repeat=STEPS))
    logs = np.array([scores[range(STEPS), path].sum() + moves[path[:-1], path[1:]].sum()
                     for path in paths])
    log_z = np.logaddexp.reduce(logs)
    move_counts, emit_counts = np.zeros_like(moves), np.zeros_like(scores)
    for path, chance in zip(paths, np.exp(logs - log_z)):
        np.add.at(move_counts, (path[:-1], path[1:]), chance)
        emit_counts[range(STEPS), path] += chance
    return log_z, move_counts, emit_counts


def random_numbers(seed, scale=1):
    generator = np.random.default_rng(seed)
    return (scale * generator.normal(size=(LABELS, LABELS)),
            scale * generator.normal(size=(STEPS, LABELS)))


class Tables(PackageTest):
    def test_numbers_count_up_and_factors_list_each_scope(self):
        model, move, emit = chain()
        self.assertEqual((move, emit, model.add_factor([0], log_values=[0, 1, -np.inf])), (0, 1, 2))
        self.assertEqual(model.add_variables(2, ["a", "b"]), range(4, 6))
        self.assertEqual([factor.scope for factor in model.factors[2:4]], [(2, 3), (0,)])
        assert_allclose(model.factors[-1].values, [1, math.e, 0])

    def test_scopes_by_name_and_arrays_in_any_layout(self):
        model = reckon.Model()
        for name in "abc":
            model.add_variable(name, 2)
        table = np.arange(1.0, 9).reshape(2, 4)[:, ::2].T
        model.add_factors([("a", "b"), ("b", 2)], table)
        self.assertEqual(reckon.solve(model).count, str(int((table @ table).sum())))

    def test_a_table_of_no_factors_has_counts_of_its_shape(self):
        model = reckon.Model()
        model.add_variables(1, 3)
        move = model.add_factors(np.empty((0, 2), int), np.ones((3, 3)))
        compiled = pickle.loads(pickle.dumps(reckon.compile(model)))
        answer = compiled.solve(tables={move: np.eye(3)}, expected_counts=True)
        self.assertEqual(answer.expected_counts[move].tolist(), np.zeros((3, 3)).tolist())

    def test_wrong_tables_name_their_fault(self):
        model, _, _ = chain()
        model.add_variable(2)
        square = np.ones((3, 3))
        for cause, call in {
            "either values or": lambda: model.add_factor([0]),
            "NaN": lambda: model.add_factor([0], log_values=[0, np.nan, 0]),
            "infinite": lambda: model.add_factor([0], log_values=[0, np.inf, 0]),
            "give -inf": lambda: model.add_factor([0], log_values=[0, -1e30, 0]),
            "for a table each": lambda: model.add_factors([(0, 1), (1, 2)], np.ones((3, 3, 3))),
            "differ in size": lambda: model.add_factors([(0, 1), (1, 4)], square),
            "twice": lambda: model.add_factors([(0, 1), (1, 1)], square),
            "out of range": lambda: model.add_factors([(0, 1), (1, 2**32)], square),
            "as many variables|by index": lambda: model.add_factors([(0.5, 1)], square),
            "cannot be added": lambda: model.add_variables(-1, 2),
        }.items():
            self.assertRaisesRegex(reckon.UsageError, cause, call)

    def test_written_models_read_back(self):
        model, move, emit = chain()
        moves, scores = random_numbers(1, 2000)
        model.add_factors([(0, 1), (1, 2), (2, 3)], log_values=moves)
        truth = enumerate_chain(moves, 0 * scores)[0] / math.log(10)
        for name in ("chain.LG", "chain.uai"):
            reckon.write_model(model, name)
            self.assertAlmostEqual(reckon.solve(name).log10_z, truth, 9)
        self.assertRaisesRegex(ValueError, "needs a Bayesian", reckon.write_model, model, "a.bif")
        self.assertFalse(Path("a.bif").exists())

    def test_many_whole_observations_are_checked_as_few_are(self):
        model = reckon.Model()
        x = model.add_variables(500, 2)
        model.add_factors(x, [0.25, 0.75])
        evidence = dict(zip(x, np.arange(500) % 2))
        self.assertAlmostEqual(reckon.solve(model, evidence).log10_z, 250 * math.log10(3 / 16))
        self.assertRaisesRegex(ValueError, "no state", reckon.solve, model, {**evidence, 7: 2})


class Counts(PackageTest):
    def test_counts_of_cases_with_weights_are_those_of_the_command(self):
        model, whole = random_model(3)
        cases = [{"v0": "s1"}, {"v0": "s0", "v3": "s1"}, {}]
        answer = reckon.solve(model, cases=cases, weights=[2, 0.5, 1], expected_counts=True)
        for factor, counts in zip(model.factors, answer.expected_counts):
            parts = [summed_to(weighted(whole, case), [f"v{v}" for v in factor.scope])
                     for case in cases]
            assert_allclose(counts, sum(weight * part / part.sum()
                                        for weight, part in zip([2, 0.5, 1], parts)), atol=1e-12)
        self.assertEqual(pickle.loads(pickle.dumps(answer)).to_dict(), answer.to_dict())
        lawn = INSTANCES / "lawn.erg"
        self.assert_same_as_command(reckon.solve(lawn, "grass=wet", expected_counts=True),
                                    "solve", lawn, "--observe", "grass=wet", "--expected-counts")

    def test_a_clause_has_a_number_but_no_counts(self):
        Path("f.cnf").write_text("p cnf 2 1\n1 2 0\n")
        model = reckon.read_model("f.cnf")
        weight = model.add_factor([0], [1, 3])
        counts = reckon.solve(model, expected_counts=True).expected_counts
        self.assertEqual((weight, counts[0]), (1, None))
        assert_allclose(counts[weight], [1 / 7, 6 / 7])

    def test_impossible_cases_are_left_out_with_a_warning(self):
        model = reckon.Model()
        model.add_factor([model.add_variable("a", 2)], [0, 0.5])
        with self.assertWarnsRegex(reckon.ReckonWarning, "leave out 1 impossible case"):
            answer = reckon.solve(model, cases={"a": [0, 1, 1]}, expected_counts=True)
        assert_allclose(answer.expected_counts[0], [0, 2])
        self.assertIsNone(reckon.solve(model, {"a": 0}, expected_counts=True).expected_counts)

    def test_indices_apply_to_cases_too(self):
        model = reckon.Model()
        model.add_factor([model.add_variable("1", [1, 0])], [0.9, 0.1])
        model.add_factor([model.add_variable("0", ["no", "yes"])], [0.75, 0.25])
        answer = reckon.solve(model, cases=[{0: 0}, {1: 1.0}, {1: "no"}], indices=True)
        assert_allclose([10 ** case.log10_z for case in answer.cases], [0.9, 0.25, 0.75])
        self.assertRaisesRegex(ValueError, "index 2", reckon.solve, model, cases=[{0: 2}],
                               indices=True)

    def test_a_likelihood_may_have_a_row_for_each_case(self):
        model, move, _ = chain()
        moves = random_numbers(0)[0]
        scores = np.array([random_numbers(seed)[1] for seed in range(5)])
        truths = [enumerate_chain(moves, own) for own in scores]
        likelihood = {t: np.exp(scores)[:, t] for t in range(STEPS)}
        compiled = reckon.compile(model, vary=[move])
        for cases in (None, [{}] * 5, {"0": [None] * 5}):
            answer = compiled.solve(cases=cases, likelihood=likelihood, log_tables={move: moves},
                                    task="MAR", expected_counts=True)
            assert_allclose(answer.expected_counts[move], sum(truth[1] for truth in truths))
            assert_allclose([case.marginals for case in answer.cases],
                            [truth[2] for truth in truths])
        self.assertRaisesRegex(ValueError, "5 rows, but there are 2", compiled.solve,
                               cases=[{}, {}], likelihood=likelihood)


class Compiling(PackageTest):
    def assert_right(self, compiled, move, emit, seed, scale=1):
        moves, scores = random_numbers(seed, scale)
        moves[seed % LABELS, 0] = -np.inf
        answer = compiled.solve(log_tables={emit: scores, move: moves}, expected_counts=True)
        log_z, *counts = enumerate_chain(moves, scores)
        assert_allclose(answer.log10_z * math.log(10), log_z)
        for own, truth in zip(answer.expected_counts, counts):
            assert_allclose(own, truth, atol=1e-10)

    def test_new_numbers_of_any_range_from_threads_and_after_pickling(self):
        model, move, emit = chain()
        compiled = reckon.compile(model)
        model.add_factor([0], [0, 0, 0])  # it keeps the model as it was
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda seed: self.assert_right(compiled, move, emit, seed), range(40)))
        self.assert_right(pickle.loads(pickle.dumps(compiled)), move, emit, 1, 1000)
        self.assertAlmostEqual(10 ** compiled.solve().log10_z, LABELS ** STEPS)

    def test_draws_and_the_likeliest_use_the_new_numbers(self):
        model, move, _ = chain()
        compiled = reckon.compile(model, vary=move)
        tables = {move: np.roll(np.eye(LABELS), 1, axis=1)}
        self.assertEqual(compiled.sample({0: 1}, samples=5, tables=tables).values.tolist(),
                         [[1, 2, 0, 1]] * 5)
        self.assertEqual(compiled.solve({3: 2}, task="MPE", tables=tables).assignment, [2, 0, 1, 2])

    def test_wrong_calls_name_their_fault(self):
        model, move, emit = chain()
        solve = reckon.compile(model, vary=[move]).solve
        self.assertRaisesRegex(ValueError, "as fixed", solve, tables={emit: np.ones((4, 3))})
        self.assertRaisesRegex(ValueError, "the shape", solve, tables={move: np.ones((1, 9))})
        self.assertRaisesRegex(ValueError, "twice", solve, tables={move: np.eye(3)},
                               log_tables={move: np.eye(3)})
        self.assertRaisesRegex(ValueError, "PR and MAR", solve, task="MPE", expected_counts=True)
        self.assertRaisesRegex(TypeError, "'taks'", solve, taks="MAR")
        self.assertRaisesRegex(ValueError, "no table 5", reckon.compile, model, [5])


class Fitting(PackageTest):
    def test_fit_is_the_command(self):
        lawn, days = INSTANCES / "lawn.erg", Path("days.csv")
        days.write_text("sky,grass,n\ncloudy,wet,3\n,dry,2\nclear,?,0.5\n")
        fitted = reckon.fit(reckon.read_model(lawn), days, weights="n", pseudo_count=0.5,
                            iterations=4, restarts=1)
        self.assert_same_as_command(fitted, "fit", lawn, "--cases", days, "--weights", "n",
                                    "--pseudo-count", 0.5, "--iterations", 4, "--restarts", 1,
                                    "--output", "fitted.bif")
        saved = reckon.read_model("fitted.bif")
        self.assertEqual(saved.variables, pickle.loads(pickle.dumps(fitted)).model.variables)
        for one, other in zip(saved.factors, fitted.model.factors):
            assert_allclose(one.values, other.values, rtol=1e-15)
        self.assertIn("<svg", fitted._repr_html_())


if __name__ == "__main__":
    main()
