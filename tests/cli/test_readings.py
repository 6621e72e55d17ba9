"""Ordinary files that have a second, wrong reading: each gets the right number, or a refusal."""

import math

from program import ProgramTest, main

POND = """network pond { }
variable season { type discrete [2] { summer, winter }; }
variable frozen { type discrete [2] { no, yes }; }
probability (season) { table 0.75, 0.25; }
probability (frozen | season) { (summer) 1, 0; (winter) 0.2, 0.8; }
"""
AGE = """net { }
node age { states = ("" "" ""); subtype = interval; state_values = (0 18 65 120); }
potential (age) { data = (0.2 0.5 0.3); }
"""
FLOW = """bnet river {
node flow { kind = NATURE; discrete = FALSE; levels = (0, 5, 10, 50); parents = ();
            probs = (0.6, 0.3, 0.1); };
node flood { kind = NATURE; states = (no, yes); parents = (flow);
             probs = ((1, 0), (0.9, 0.1), (0.3, 0.7)); FINDING };
};
"""
TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]


class ReadingTest(ProgramTest):
    def on(self, text, *words, name="f", **options):
        """Runs the command with the file as its first argument."""
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.answer(words[0], name, *words[1:], **options)

    def assert_count(self, text, count, *words, **options):
        answer = self.on(text, "solve", *words, **options)
        self.assertEqual(answer["status"], "exact")
        self.assertAlmostEqual(answer["log10_z"], math.log10(count), 9)

    def assert_refused(self, text, cause, *words, status=3):
        (self.folder / "f").write_bytes(text if isinstance(text, bytes) else text.encode())
        output, errors = self.run_program(words[0], "f", *words[1:], status=status)
        self.assertEqual(output, "")
        self.assertRegex(errors, cause)


class Models(ReadingTest):
    def cases(self, model, table):
        self.write("cases", table)
        return [round(10 ** case["log10_z"], 9)
                for case in self.on(model, "solve", "--cases", "cases")["cases"]]

    def test_a_measured_value_goes_by_its_interval(self):
        self.assertEqual(self.cases(AGE, "age\n1\n2\n18\n64.5\n120\n"), [.2, .2, .5, .5, .3])
        self.assert_count(AGE, .3, "--observe", "age=70")
        self.assert_count(FLOW.replace("FINDING", ""), .6, "--observe", "flow=1.0")
        self.assert_refused(AGE, "measured value or the index", "solve", "--observe", "age=2",
                            status=2)
        binned = POND.replace("summer", "[0,5)").replace("winter", "[5,9)")
        self.assert_refused(binned, "measured value or the index", "solve", "--observe", "season=1",
                            status=2)

    def test_a_misspelt_heading_drops_no_evidence(self):
        for heading in ("seasn", "saeson", "seasons", "season.", "sea son"):
            self.write("cases", f"{heading},frozen\nwinter,no\n")
            self.assert_refused(POND, f"'{heading}'.*'season'", "solve", "--cases", "cases")
        self.assertEqual(self.cases(POND, "reason,frozen\nnone,no\n"), [.8])

    def test_every_row_of_cases_is_kept(self):
        for table in ("id,frozen\n# 1,no\n%2,yes\n", "id\tfrozen\n#1\tno\n#2\tyes\n",
                      '"season" "frozen"\n"1" NA "no"\n"2" "winter" "yes"\n'):
            with self.subTest(table):
                self.write("cases", table)
                if "# 1" in table:
                    self.assert_refused(POND, "comment or a row", "solve", "--cases", "cases")
                else:
                    self.assertEqual(self.cases(POND, table), [.8, .2])

    def test_saved_findings_are_not_guessed_at(self):
        for finding, count in (("evidence = yes;", .1), ("likelihood = (0.5, 1);", .55)):
            text = FLOW.replace("FINDING", finding)
            self.assert_refused(text, "f:5: .*--findings", "solve")
            self.assert_count(text, count, "--findings", "use")
            self.assert_count(text, 1, "--findings", "ignore")

    def test_names_as_other_programs_write_them(self):
        inches = POND.replace("summer", '2"').replace("winter", '3"')
        self.assert_count(inches, .25, "--observe", 'season=3"')
        self.assert_count(AGE.replace("node age", "node age (years)")
                          .replace("(age)", "(age (years))"), .3, "--observe", "age (years)=70")
        self.assert_count(
            '<smile><nodes><cpt id="a b"><state id="x"/><state id="y"/>'
            '<probabilities>.1 .9</probabilities></cpt>'
            '<cpt id="c"><state id="x"/><state id="y"/><parents>a b</parents>'
            '<probabilities>1 0 .5 .5</probabilities></cpt></nodes></smile>',
            .45, "--observe", "c=y")
        self.assert_refused(POND.replace("winter", "winter, late"), "comma", "solve")
        self.assert_refused(POND.replace("0.2, 0.8", "nan, nan"), "f:5: .*NaN", "solve")

    def test_uai_and_its_kin(self):
        self.assert_count("c a coin\nMARKOV 1\nc its size\n2 1 1 0 2 3 4", 7)
        self.assert_count("MARKOV\u00a01\u00a02 1 1 0 2 3\u00a04", 7)
        self.assert_count("MARKOV 1 3 1 1 0 3 0 1 -inf", 1 + math.e, name="f.LG")
        self.assert_refused('{"problem": {"name": "x", "mustbe": "<9"}}', "toulbar2", "solve")

    def test_formulas_by_their_own_rules(self):
        weights = "c p weight 1 0.25 0\nc p weight -1 0.5 0\n"
        for start, count in (("p cnf 2 1\np cnf 2 1\n", 3), ("c\u00a0note\np cnf 2 1\n", 3),
                             ("w 1 0.25\nw 2 0.5\np cnf 2 1\n", .625),
                             ("c t mc\np cnf 2 1\n" + weights, 3),
                             ("c t pmc\np cnf 2 1\nc p show 1 0\n" + weights, 2),
                             ("c t wmc\np cnf 2 1\nc p show 1 0\n" + weights, 1)):
            with self.subTest(start):
                self.assert_count(start + "1 2 0\n", count)
        self.assert_refused("p cnf 2 1\nc max 1 0\nc ind 2 0\n1 2 0\n", "f:2: `c max`", "solve")

    def test_an_encoding_is_given_and_never_guessed(self):
        text = POND.replace("summer", "été")
        for codec, name in (("cp1252", "windows-1252"), ("mac_roman", "macintosh")):
            self.assert_refused(text.encode(codec), "f:2: .*--encoding", "solve")
            self.assert_count(text.encode(codec), .75, "--encoding", name,
                              "--observe", "season=été")
        self.assert_count(text.encode("utf-16"), .75, "--observe", "season=été")
        self.assert_count(("// été\n" + POND).encode("cp1252"), 1)
        self.assert_refused(POND, "no encoding 'klingon'", "solve", "--encoding", "klingon",
                            status=2)


class Networks(ReadingTest):
    def size(self, text, *words):
        answer = self.on(text, "walk", "--steps", "100", *words)
        return answer["nodes"], answer["edges"]

    def test_a_name_may_start_with_a_comment_mark(self):
        for mark in "#%":
            for delimiter in ",;\t":
                rows = [("from", "to"), *((mark + a, mark + b) for a, b in TRIANGLE)]
                text = "".join(delimiter.join(row) + "\n" for row in rows)
                self.assertEqual(self.size(text), (3, 3))
        self.assertEqual(self.size("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n"), (3, 2))
        self.assert_refused("a b\n#b c\nc a\n", "f:2: .*comment or a row", "walk")
        self.assert_refused("1,2\n#2,3\n3,1\n", "f:2: .*comment or a row", "walk")

    def test_a_format_says_what_is_one_node(self):
        self.assertEqual(self.size("graph { 2 -- 2.0; 2.0 -- 3 }"), (3, 2))
        self.assertEqual(self.size("dl n=3 format=edgelist1\nlabels embedded\ndata:\n"
                                   "Ann Bo\nbo Cy\nCY ann\n"), (3, 3))
        self.assertEqual(self.size("%%MatrixMarket matrix coordinate unsigned-integer general\n"
                                   "3 3 2\n1 2 1\n2 3 1\n"), (3, 2))
        self.assert_refused(",ж,з,и\nа,0,1,1\nб,1,0,1\nв,1,1,0\n", "two.mode", "walk", "--format",
                            "adjacency")

    def test_an_attribute_does_not_displace_a_key_of_another_letter_case(self):
        self.assertEqual(self.size(
            '{"nodes": [{"ID": 9, "id": 1}, {"ID": 9, "id": 2}, {"ID": 8, "id": 3}], "links": ['
            '{"Source": "x", "source": 1, "target": 2}, {"Source": "x", "source": 2, "target": 3}]}'
        ), (3, 2))
        self.assertEqual(self.size(
            'graph [ node [ id 1 ID 9 ] node [ id 2 ID 9 ] edge [ source 1 target 2 Source "x" ] ]'
        ), (2, 1))
        self.assertEqual(self.size("Source,source,target\nx,1,2\ny,2,3\n"), (3, 2))

    def test_files_that_were_joined_have_their_header_again(self):
        self.assert_count("from,to\na,b\nfrom,to\nb,c\n", 5, "--independent-sets")

    def test_a_cache_is_a_network_only_when_it_is_whole(self):
        cache = '{"reckon_crawl_cache":1}\n{"node":"a","neighbors":["b","c"]}\n' \
                '{"node":"b","neighbors":["a","c"]}\n'
        self.assert_refused(cache, "never asked for 'c'", "walk")
        self.assertEqual(self.size(cache + '{"node":"c","neighbors":["a","b"]}\n'), (3, 3))
        self.assertEqual(self.size(cache + '{"node":"c","unavailable":"private"}\n'), (2, 1))
        accented = cache.replace('"c"', '"e\u0301"') + '{"node":"\u00e9","neighbors":["a","b"]}\n'
        self.assertEqual(self.size(accented), (3, 3))

    def test_a_second_start_does_not_replace_the_first(self):
        self.assert_refused("1 2\n3 4\n", "no path joins the starts '1' and '3'", "walk",
                            "--start", "1", "--start", "3", status=2)


class Results(ReadingTest):
    def tally(self, text, *words):
        """The best side, its share of the wins, and the draws."""
        answer = self.on(text, "rank", "--top", "1", "--prior", "0", *words)
        return answer["top"][0], round(answer["nodes"][0]["importance"], 9), answer["draws"]

    def test_a_side_may_start_with_a_comment_mark(self):
        for delimiter in ",\t":
            text = "winner,loser\n" + "#1 pick,oak\n" * 3 + "oak,#1 pick\n"
            self.assertEqual(self.tally(text.replace(",", delimiter)), ("#1 pick", .75, 0))

    def test_a_tie_is_no_loss(self):
        rows = ["p,q,1,0,0"] * 3 + ["p,q,0,1,0"] + ["p,q,0,0,1"] * 5
        flags = "a,b,winner_a,winner_b,winner_tie\n" + "\n".join(rows)
        pairs = "a,b,a_won,b_won\n" + "\n".join(row[:-2] for row in rows)
        for text, column in ((flags, "winner_a"), (flags, "winner_b"), (pairs, "a_won")):
            self.assertEqual(self.tally(text, "--columns", "a,b", "--winner", column),
                             ("p", .75, 5))
        self.assertEqual(self.tally("a,b,wins,losses,ties\np,q,3,1,5\n", "--tallies", "--columns",
                                    "a,b,wins,losses"), ("p", .75, 5))
        self.assert_refused("home,away,home_goals,away_goals,home_win\np,q,1,1,0\np,q,2,1,1\n",
                            "show draws", "rank", "--top", "1", "--columns", "home,away",
                            "--winner", "home_win")

    def test_a_heading_is_a_side_before_it_is_a_draw(self):
        self.assertEqual(self.tally("x,y,won\n" + "p,q,x\n" * 3 + "p,q,y\n", "--columns", "x,y",
                                    "--winner", "won"), ("p", .75, 0))

    def test_a_side_that_meets_itself_is_left_out(self):
        self.assertEqual(self.tally("winner,loser\na,b\na,a\na,b\nb,a\na,b\n"), ("a", .75, 0))

    def test_a_point_between_semicolons_is_not_guessed_at(self):
        self.assert_refused("winner;loser;n\np;q;2.500\nq;p;900\n", r"f:2: .*2\.500", "rank",
                            "--top", "1", "--weight", "n")


if __name__ == "__main__":
    main()
