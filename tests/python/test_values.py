"""Python's own numbers, keys and containers mean what they mean to Python."""

import copy
import math
import multiprocessing
import os
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from decimal import Decimal
from fractions import Fraction

import numpy as np

import reckon
from support import INSTANCES, PackageTest, main, spin_glass


def die(states):
    model = reckon.Model()
    model.add_variable("die", states)
    model.add_factor(["die"], [0.2, 0.7, 0.1])
    return model


def chance(model, evidence, **options):
    return round(10 ** reckon.solve(model, evidence, **options).log10_z, 9)


def most_threads_while_solving(model):
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(reckon.solve, model, method="or-tree", time=1)
        counts = [0]
        while not wait([answer], 0.01).done:
            counts.append(len(os.listdir("/proc/self/task")))
    return max(counts)


class Numbers(PackageTest):
    def test_an_entry_beyond_a_double_keeps_its_size(self):
        for kind in (Decimal, Fraction, np.longdouble):
            for power in (-400, 400, -4000):
                model = reckon.Model()
                model.add_factor([model.add_variable(2)], [kind(f"3e{power}"), kind(f"7e{power}")])
                self.assertAlmostEqual(reckon.solve(model).log10_z, power + 1, 9)
                tiny = reckon.solve(model, likelihood={0: [kind("1e-400"), 0]})
                self.assertAlmostEqual(tiny.log10_z, power - 400 + math.log10(3), 9)

    def test_entries_of_several_kinds_may_share_a_table(self):
        model = reckon.Model()
        entries = np.array([Decimal("0.5"), np.int64(3), np.bool_(True), Fraction(1, 2)], object)
        model.add_factor([model.add_variable(4)], entries)
        self.assertAlmostEqual(reckon.solve(model).log10_z, math.log10(5), 12)

    def test_a_whole_number_with_two_readings_is_refused(self):
        model = die(["1", "2", "3"])
        best = reckon.solve(model, task="MPE")
        evidence = dict(enumerate(best.assignment))
        with self.assertRaisesRegex(reckon.UsageError, "indices=True"):
            reckon.solve(model, evidence)
        self.assertEqual(chance(model, evidence, indices=True), 0.7)
        for wrong in ({1: 0}, {-1: 0}, {0: 3}):
            self.assertRaisesRegex(reckon.UsageError, "index", chance, model, wrong, indices=True)
        self.assertEqual(chance(model, best.states), 0.7)
        self.assertEqual(chance(model, {"die": 3}), 0.1)
        self.assertEqual(chance(die([1, 2, 3]), {"die": 1}), 0.2)
        self.assertEqual(chance(pickle.loads(pickle.dumps(die([1, 2, 3]))), {"die": 1}), 0.2)

    def test_single_precision_finds_its_state(self):
        pandas = self.need("pandas")
        model = die(["0.1", "0.2", "0.3"])
        self.assertEqual(chance(model, {"die": np.float32(0.1)}), 0.2)
        frame = pandas.DataFrame({"die": np.array([0.2, 0.3], np.float32)})
        np.testing.assert_allclose(10 ** reckon.solve(model, cases=frame).to_frame()["log10_z"],
                                   [0.7, 0.1])

    def test_a_write_to_a_table_fails_and_is_not_lost(self):
        with self.assertRaisesRegex(ValueError, "read-only"):
            die(3).factors[0].values[0] = 1


class Containers(PackageTest):
    def test_a_dictionary_holds_neighbours(self):
        network = reckon.read_network({"ab": ["cd", "ef"], "cd": ["ab"], "ef": ["ab", "gh"]})
        self.assertEqual((network.nodes, network.edges), (4, 3))
        grid = reckon.read_network({(0, 0): [(0, 1)], (0, 1): [(1, 1)]})
        self.assertEqual((grid.nodes, grid.edges), (3, 2))

    def test_a_dictionary_from_edges_to_their_data_holds_edges(self):
        networkx = self.need("networkx")
        warnings.simplefilter("ignore")
        club, grid = networkx.karate_club_graph(), networkx.grid_2d_graph(2, 3)
        for source, size in ((club.edges, (34, 78)), (club.adj, (34, 78)), (grid.edges, (6, 7)),
                             (grid.adj, (6, 7)), ({(0, 1): 2.5, (1, 2): "kin"}, (3, 2))):
            network = reckon.read_network(source)
            self.assertEqual((network.nodes, network.edges), size)

    def test_equal_tuples_are_one_node(self):
        network = reckon.read_network([((0, 0), (0, 1)), ((np.int64(0), 1.0), (1, 1))])
        self.assertEqual(network.nodes, 3)

    def test_a_copy_of_an_answer_has_its_frame(self):
        pandas = self.need("pandas")
        model = reckon.read_model(INSTANCES / "lawn.erg")
        frame = pandas.DataFrame({"grass": ["wet", None]}, index=["Mon", "Tue"])
        for options in ({}, {"cases": frame}, {"cases": [{"grass": "wet"}]}):
            answer = reckon.solve(model, task="MAR", **options)
            for twin in (copy.copy(answer), copy.deepcopy(answer),
                         pickle.loads(pickle.dumps(answer))):
                pandas.testing.assert_frame_equal(twin.to_frame(), answer.to_frame())

    def test_a_pickled_network_walks_alike(self):
        networkx = self.need("networkx")
        graph = networkx.Graph(networkx.karate_club_graph().edges())
        networkx.set_node_attributes(graph, {v: v % 3 for v in graph}, "x")
        network = reckon.read_network(graph)
        first, second = (reckon.walk(one, features=["attr:x", "degree"], steps=1e6).estimates
                         for one in (network, pickle.loads(pickle.dumps(network))))
        self.assertEqual(first, second)

    def test_a_forked_child_has_threads(self):
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("there is one core")
        glass = spin_glass(8)
        warnings.simplefilter("ignore")
        most_threads_while_solving(glass)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            # Two are Python's, and one is the call's own.
            self.assertGreater(pool.apply_async(most_threads_while_solving, [glass]).get(120), 3)


class Ranking(PackageTest):
    def test_a_judge_that_is_never_wrong_finds_the_top(self):
        warnings.simplefilter("ignore")
        ranking = reckon.rank(ask=max, nodes=range(40), top=3, budget=500)
        self.assertEqual((sorted(ranking.top), ranking.centre), ([37, 38, 39], "fitted"))
        self.assertEqual(reckon.simulate([(0, 1, 0.9)], top=1, budget=9).centre, "fitted")


if __name__ == "__main__":
    main()
