"""Walks, crawls and rankings."""

import sqlite3
import threading
import time
import warnings
from pathlib import Path

import numpy as np

import reckon
from support import INSTANCES, PackageTest, main

# A wheel: the hub 0 has 20 neighbours, and the others have 3.
WHEEL = [(0, v) for v in range(1, 21)] + [(v, v % 20 + 1) for v in range(1, 21)]
MEAN_DEGREE = 80 / 21


def neighbours(node):
    return [a + b - node for a, b in WHEEL if node in (a, b)]


class WalkTest(PackageTest):
    def assert_near(self, estimate, truth):
        self.assertLess(abs(estimate.value - truth), 5 * estimate.std_error)
        self.assertLess(estimate.std_error, 0.02 * truth)

    def test_a_file_gives_the_commands_answer(self):
        friends = INSTANCES / "friends.txt"
        for network in (friends, reckon.read_network(friends)):
            answer = reckon.walk(network, features=["degree", "clustering"], steps=50_000, seed=3)
            self.assert_same_as_command(answer, "walk", friends, "--feature", "degree", "--feature",
                                        "clustering", "--steps", 50000, "--seed", 3)
        self.assertIn("<svg", answer._repr_html_())
        self.assertIn("clustering", repr(answer))

    def test_edges(self):
        for edges in (WHEEL, np.array(WHEEL)):
            self.assert_near(reckon.walk(edges, steps=100_000).estimates["degree"], MEAN_DEGREE)

    def assert_names_and_attributes_are_kept(self, graph):
        answer = reckon.walk(graph, features=["attr:age", "attr:hub=True"], steps=100_000,
                             start="n7", trace="trace.csv")
        self.assert_near(answer.estimates["attr:age"], 10)
        self.assert_near(answer.estimates["attr:hub=True"], 1 / 21)
        self.assertIn(",n20,", Path("trace.csv").read_text())

    def test_networkx(self):
        networkx = self.need("networkx")
        graph = networkx.Graph([(f"n{a}", f"n{b}") for a, b in reversed(WHEEL)])
        graph.add_nodes_from((f"n{v}", {"age": v, "hub": v == 0}) for v in range(21))
        self.assert_names_and_attributes_are_kept(graph)
        with self.assertWarnsRegex(reckon.ReckonWarning, "dropped directions, 1 self-loop"):
            self.assertEqual(reckon.read_network(networkx.MultiDiGraph([*WHEEL, (3, 3)])).edges, 40)

    def test_igraph(self):
        attributes = {"name": [f"n{v}" for v in range(21)], "age": list(range(21)),
                      "hub": [v == 0 for v in range(21)]}
        self.assert_names_and_attributes_are_kept(
            self.need("igraph").Graph(WHEEL, vertex_attrs=attributes))

    def test_estimates_as_a_frame(self):
        edges = self.need("pandas").DataFrame(WHEEL)
        frame = reckon.walk(edges, features=["degree", "degree-distribution"]).to_frame()
        self.assertEqual(list(frame.index), ["degree", "degree=3", "degree=20"])
        self.assert_near(frame.loc["degree=3"], 20 / 21)

    def test_a_frame_is_checked_as_a_file_is(self):
        frame = self.need("pandas").DataFrame({"user_id": [1, 2, 2], "item_id": [1.0, 1.0, 2.0]})
        self.assertRaisesRegex(reckon.InputError, "two-mode", reckon.read_network, frame)
        for edges in (frame, frame.to_numpy()):
            self.assertEqual(reckon.read_network(edges, two_mode=True).nodes, 4)
        wider = frame.assign(a=list("xyz"), b=list("yzx"))
        with self.assertWarnsRegex(reckon.ReckonWarning, "other edge data"):
            self.assertEqual(reckon.walk(wider, columns=[3, "b"]).columns, ["a", "b"])
        self.assertRaisesRegex(ValueError, "columns", reckon.walk, wider)

    def test_a_crawl_goes_round_a_private_node(self):
        with self.assertWarnsRegex(reckon.ReckonWarning, "unavailable"):
            answer = reckon.crawl(lambda v: neighbours(v) if v != 5 else {"unavailable": "private"},
                                  0, steps=100_000)
        self.assert_near(answer.estimates["degree"], 77 / 20)

    def test_a_crawl_asks_once_on_the_callers_thread_and_resumes(self):
        database = sqlite3.connect(":memory:")  # it refuses other threads
        self.addCleanup(database.close)
        asked = []

        def crawler(node):
            if len(asked) == 5 and not resumed:
                raise LookupError("the service is down")
            asked.append(node)
            age, = database.execute("select ? + 1", [node]).fetchone()
            return {"neighbors": neighbours(node), "attributes": {"age": age}}

        options = {"features": ["degree", "attr:age"], "steps": 100_000, "cache": "cache.log"}
        resumed = False
        self.assertRaises(LookupError, reckon.crawl, crawler, 3, **options)
        resumed = True
        answer = reckon.crawl(crawler, 3, **options)
        self.assertEqual((sorted(asked), answer.cached, answer.queries), (list(range(21)), 5, 16))
        self.assert_near(answer.estimates["degree"], MEAN_DEGREE)
        self.assert_near(answer.estimates["attr:age"], 11)
        self.assertRaisesRegex(ValueError, "must be a list", reckon.crawl, lambda node: "abc", "a")
        self.assertRaisesRegex(ValueError, 'no "neighbors"', reckon.crawl,
                               lambda node: {"neighbours": ["b"]}, "a")

    def test_followers_from_several_starts_and_threads(self):
        answered, threads, limited = [], set(), [7]

        def crawler(node):
            threads.add(threading.get_ident())
            if node == broken:
                raise LookupError("the service is down")
            if node in limited:
                return {"retry_after": 0.01 * limited.pop()}
            time.sleep(0.01)
            answered.append(node)
            return {"in": [a for a, b in WHEEL if b == node],
                    "out": [b for a, b in WHEEL if a == node], "attributes": {"odd": node % 2}}

        options = {"steps": 20_000, "cache": "followers.log", "among": "attr:odd=0"}
        broken = 15
        self.assertRaises(LookupError, reckon.crawl, crawler, [3, 9], concurrent=4, **options)
        broken = None
        answer = reckon.crawl(crawler, [3, 9], concurrent=4, **options)
        self.assertEqual(sorted(answered), list(range(21)))
        self.assertGreater(len(threads - {threading.get_ident()}), 1)
        self.assert_near(answer.estimates["degree"], 50 / 11)
        self.assertEqual(reckon.crawl(crawler, [3, 9], **options).estimates, answer.estimates)


class RankTest(PackageTest):
    def test_pairs_and_files(self):
        with self.assertWarnsRegex(reckon.ReckonWarning, "the prior, more than the data"):
            self.assertEqual(reckon.rank([("ash", "elm"), ("ash", "oak")], top=1).top, ["ash"])
        names = [7, (1, 2), "=1+1", "#x", 'a "b", c', " pad\n", "name"]
        games = [(a, b) for i, a in enumerate(names) for b in names[i + 1:]] * 9
        for nodes in (None, reversed(names)):
            ranking = reckon.rank(games, top=2, nodes=nodes)
            self.assertEqual([node.name for node in ranking.nodes], names)
        league = INSTANCES / "league.csv"
        self.assert_same_as_command(reckon.rank(league, top=3, next=2),
                                    "rank", league, "--top", 3, "--next", 2)
        self.assertIn("<svg", ranking._repr_html_())

    def test_a_frame_of_scores(self):
        games = self.need("pandas").DataFrame(
            [(2001, "a", "b", 9, 0)] * 20 + [(2002, "a", "b", 1, 2), (2002, "b", "a", 1, 1)] * 9,
            columns=["year", "home", "away", "for", "against"])
        ranking = reckon.rank(games, top=1, columns=["home", "away", "for", "against"],
                              where="year>2001")
        self.assertEqual((ranking.top, ranking.comparisons, ranking.draws), (["b"], 9, 9))
        self.assertEqual(list(ranking.to_frame()["name"]), ["b", "a"])

    def test_tallies_and_draws(self):
        votes = self.need("pandas").DataFrame([("a", "b", 5, 40), ("b", "c", 30, 9)],
                                              columns=["x", "y", "for", "against"])
        ranking = reckon.rank(votes, top=1, columns=votes.columns, tallies=True)
        self.assertEqual((ranking.top, ranking.comparisons, ranking.centre), (["b"], 84, "fitted"))
        ranking = reckon.rank(ask=lambda a, b: None if a + b == 1 else max(a, b), nodes=range(3),
                              top=1, budget=60, policy="ea", centre="even")
        self.assertEqual((ranking.top, ranking.draws), ([2], 20))

    def test_a_judge_and_its_log(self):
        warnings.filterwarnings("ignore", "the results have too few upsets")
        asked = []

        def judge(a, b):
            asked.append((a, b))
            return max(a, b)

        for budget in (60, 70):
            ranking = reckon.rank(ask=judge, nodes=range(5), top=2, budget=budget, log="log.csv")
            self.assertEqual((ranking.top, len(asked)), ([4, 3], budget))
        self.assertEqual(reckon.rank(lambda a, b: a < b, nodes=[0, 1], top=1, budget=9).top, [0])
        with self.assertRaisesRegex(ValueError, "the winner must be one of the two"):
            reckon.rank(ask=lambda a, b: "c", nodes=["a", "b"], top=1, budget=9)
        self.assertRaises(ZeroDivisionError, reckon.rank, ask=lambda a, b: 1 / 0, nodes=["a", "b"],
                          top=1, budget=9)

    def test_simulation(self):
        # Of three comparisons, the better of two wins two or more.
        right = 0.8**3 + 3 * 0.8**2 * 0.2
        for truth in ([(0, 1, 0.2)], {(1, 0): 0.8}, np.array([[0.5, 0.2], [0.8, 0.5]])):
            ranking = reckon.simulate(truth, top=1, budget=3, trials=4000)
            self.assertEqual(ranking.top, [1])
            self.assertLess(abs(ranking.pcs - right), 5 * (right * (1 - right) / 4000)**0.5)


if __name__ == "__main__":
    main()
