import csv
import json
import shlex
import signal
import sys
import time

from program import ROOT, ProgramTest, main

# A circulant graph with awkward names, which notes each question and fails after so many.
SERVER = r"""
import json, sys, time
fault, after = sys.argv[1], int(sys.argv[2])
name = lambda v: f"$(touch owned) é {v % 3000}"
for count, line in enumerate(sys.stdin):
    if count == after:
        open("waiting", "w").close()
        if fault == "die":
            sys.exit(7)
        if fault == "hang":
            time.sleep(600)
        print(fault, flush=True)
    with open("asked", "a") as asked:
        asked.write(line)
    v = int(line.split()[-1])
    around = [name(v + step) for step in (1, -1, 37, -37, 511, -511)]
    print(json.dumps({"neighbors": around, "attributes": {"odd": v % 2}}), flush=True)
"""

# The same graph as followers. It answers on threads, out of order, and meets a rate limit.
FOLLOWERS = r"""
import json, sys, threading, time
fault, after = sys.argv[1], int(sys.argv[2])
lock = threading.Lock()
def answer(count, v):
    time.sleep(0.15 if fault == "slow" or after - 3 <= count < after else v % 3 / 1000)
    reply = {"node": v, "in": [(v - step) % 3000 for step in (1, 37, 511)],
             "out": [(v + step) % 3000 for step in (1, -1, 37, 511)], "attributes": {"odd": v % 2}}
    if fault == "out":
        reply = {"node": v, "neighbors": reply["out"]}
    if count == 20:
        reply = {"node": v, "retry_after": 0.05}
    with lock:
        if "attributes" in reply and count != after:
            with open("paid", "a") as paid:
                print(v, file=paid)
        print(fault if count == after else json.dumps(reply), flush=True)
for count, line in enumerate(sys.stdin):
    threading.Thread(target=answer, args=(count, int(line))).start()
"""


class Files(ProgramTest):
    def test_the_trace_repeats_the_estimate(self):
        self.write("e.csv", 'source,target\n=1+1,b\nb,"c,d"\n"c,d",=1+1\nb,007\n007,7\n')
        answer = self.answer("walk", "e.csv", "--steps", "5001", "--trace", "t.csv")
        self.assertEqual((answer["nodes"], answer["edges"], answer["stop"]), (5, 5, "steps"))
        rows = list(csv.DictReader(self.read("t.csv").splitlines()))
        self.assertEqual(len(rows), 5001)
        self.assertEqual({row["node"] for row in rows}, {"'=1+1", "b", "c,d", "007", "7"})
        total = sum(float(row["weight"]) * float(row["degree"]) for row in rows)
        self.assertAlmostEqual(total / sum(float(row["weight"]) for row in rows),
                               answer["estimates"]["degree"]["value"], 10)

    def test_wrong_calls_name_their_cause(self):
        self.write("e.txt", "1 2\n2 3\n")
        self.write("n.csv", "id,colour\n1,red\n")
        for words, cause in [("--feature attr:color", "did you mean 'colour'"),
                             ("--feature attr:colour", "not a number"),
                             ("--feature size", "no feature 'size'"),
                             ("--start 9", "no node '9'"),
                             ("--rao-blackwell 2", "from 0 to 1"),
                             ("--trace e.txt", "is an input"),
                             ("--among attr:colour", "must be attr:NAME=VALUE"),
                             ("--among attr:color=red", "did you mean 'colour'"),
                             ("--concurrent 2", "for a crawl"),
                             ("--queries 5", "for a crawl")]:
            _, errors = self.run_program("walk", "e.txt", "--attributes", "n.csv", *words.split(),
                                         status=2)
            self.assertIn(cause, errors)

    def test_the_layouts_options_and_the_summary(self):
        self.write("e.csv", "year,user,item\n2019,1,1\n2019,2,1\n2020,2,2\n")
        layout = ("--columns", "user,3", "--two-mode")
        answer = self.answer("walk", "e.csv", *layout, "--feature", "degree-distribution",
                             "--budget", "999", "--report", "r.html")
        self.assertEqual((answer["columns"], answer["nodes"], answer["stop"], answer["cost"]),
                         (["user", "item"], 4, "budget", 999))
        shares = answer["estimates"]["degree-distribution"]
        self.assertEqual(shares["above"], [shares["value"][1], 0])
        self.assertLess(shares["above_low"][0], shares["above_high"][0])
        self.assertIn("P(degree &gt; d)", self.read("r.html"))
        self.assertEqual(self.answer("solve", "e.csv", *layout, "--colors", "3")["count"], "24")

    def test_a_network_is_a_model(self):
        self.write("e.txt", "a b\nb c\nc a\n")
        self.assertAlmostEqual(10 ** self.answer("solve", "e.txt", "--colors", "4")["log10_z"], 24)
        answer = self.answer("solve", "e.txt", "--independent-sets", "--task", "MAR",
                             "--method", "mh", "--samples", "1e5")
        self.assertAlmostEqual(answer["marginals"][0][1], 0.25,
                               delta=5 * answer["marginal_std_errors"][0][1])


class Crawls(ProgramTest):
    def words(self, fault="none", after=-1):
        self.write("server.py", SERVER)
        command = shlex.join([sys.executable, "server.py", fault, str(after)])
        return ["walk", "--crawl", command, "--start", "$(touch owned) é 0", "--feature",
                "attr:odd", "--queries", "400", "--cache", "cache"]

    def test_the_example_command_works(self):
        self.write("e.txt", "1 2\n2 3\n3 1\n3 4\n")
        command = shlex.join([sys.executable, str(ROOT / "examples/crawl_edge_list.py"), "e.txt"])
        answer = self.answer("walk", "--crawl", command, "--start", "1")
        degree = answer["estimates"]["degree"]
        self.assertAlmostEqual(degree["value"], 2, delta=5 * degree["std_error"])
        self.assertEqual(answer["queries"], 4)

    def wait_until_it_hangs(self):
        process = self.start(*self.words("hang", 150), "--json", stderr=None)
        while not (self.folder / "waiting").exists():
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        return process

    def test_a_killed_crawl_resumes_and_pays_for_nothing_twice(self):
        process = self.wait_until_it_hangs()
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(), 128 + signal.SIGTERM)
        self.assertIn('"stop":"interrupted"', process.stdout.read())
        self.write("cache", self.read("cache") + '{"node":"cut sh')
        resumed = self.answer(*self.words())
        self.assertEqual((resumed["queries"], resumed["cached"]), (250, 150))
        asked = self.read("asked").splitlines()
        self.assertEqual((len(asked), len(set(asked))), (400, 400))
        self.assertEqual(self.answer(*self.words("die", 0))["estimates"], resumed["estimates"])
        (self.folder / "cache").unlink()
        self.assertEqual(self.answer(*self.words())["estimates"], resumed["estimates"])
        self.assertFalse((self.folder / "owned").exists())

    def test_a_failing_command_leaves_the_estimate_so_far(self):
        for fault, cause in [("die", "status 7"), ("hang", "no answer"), ("oops", "'oops"),
                             ('{"neighbors": [1.5]}', "1.5")]:
            (self.folder / "cache").unlink(missing_ok=True)
            timeout = "3" if fault == "hang" else "300"
            answer = self.answer(*self.words(fault, 200), "--timeout", timeout, status=3)
            self.assertEqual(answer["stop"], "failed")
            self.assertIn(cause, answer["warnings"][-1])
            self.assertTrue(0 < answer["estimates"]["attr:odd"]["value"] < 1)

    def test_a_refusal_is_cached(self):
        self.write("cache", '{"reckon_crawl_cache":1}\n{"node":"a","neighbors":["b"]}\n')
        for command, queries in [("""read node; echo '{"unavailable": "private"}'""", 1),
                                 ("false", 0)]:
            answer = self.answer("walk", "--crawl", command, "--start", "a", "--cache", "cache",
                                 "--steps", "80")
            self.assertEqual((answer["unavailable"], answer["queries"]), (1, queries))
            self.assertIn("'b': 'private'", " ".join(answer["warnings"]))

    def test_another_file_is_not_taken_for_a_cache(self):
        for content in ("my notes", '{"reckon_crawl_cache":2}\n', '{"reckon_crawl_cache":1}\nx\n'):
            self.write("cache", content)
            self.run_program(*self.words(), status=3)
            self.assertEqual(self.read("cache"), content)


class Services(ProgramTest):
    def crawl(self, *words, fault="none", after=-9, status=0):
        self.write("server.py", FOLLOWERS)
        command = shlex.join([sys.executable, "server.py", fault, str(after)])
        return self.answer("walk", "--crawl", command, "--start", "0", "--start", "1500",
                           "--queries", "200", "--feature", "degree", "--feature", "attr:odd",
                           *words, status=status)

    def cached(self):
        return sorted(json.loads(line)["node"] for line in self.read("cache").splitlines()[1:])

    def test_followers_side_by_side_past_a_rate_limit(self):
        answer = self.crawl("--concurrent", "8", "--cache", "cache")
        paid = self.read("paid").split()
        self.assertEqual((answer["estimates"]["degree"]["value"], answer["queries"], len(paid),
                          len(set(paid))), (6, 200, 200, 200))
        again = self.crawl("--cache", "cache")
        self.assertEqual((again["estimates"], again["cached"]), (answer["estimates"], 200))
        among = self.crawl("--cache", "cache", "--among", "attr:odd=1")
        self.assertEqual((among["estimates"]["attr:odd"]["value"], among["among"]),
                         (1, "attr:odd=1"))

    def test_answers_in_flight_outlive_a_fault(self):
        for fault, cause in [('{"neighbors": [1]}', 'must name its "node"'),
                             ('{"node": "x"}', "no question about 'x'")]:
            answer = self.crawl("--concurrent", "8", "--cache", "cache", fault=fault, after=60,
                                status=3)
            self.assertIn(cause, answer["warnings"][-1])
            self.assertEqual(self.cached(), sorted(self.read("paid").split()))

    def test_answers_in_flight_outlive_the_time_limit(self):
        answer = self.crawl("--concurrent", "8", "--cache", "cache", "--time", "1", fault="slow")
        self.assertEqual((answer["stop"], answer["queries"]), ("time", len(self.cached())))
        self.assertEqual(self.cached(), sorted(self.read("paid").split()))

    def test_links_one_way_give_no_estimate(self):
        answer = self.crawl(fault="out", status=3)
        self.assertIsNone(answer["estimates"]["degree"]["value"])
        self.assertIn("edges are not mutual", answer["warnings"][-1])
        self.assertLess(answer["queries"], 100)
        answer = self.crawl(fault='{"out": [1]}', after=5, status=3)
        self.assertIn('no list "in"', answer["warnings"][-1])


if __name__ == "__main__":
    main()
