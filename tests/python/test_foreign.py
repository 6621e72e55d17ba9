"""Models from pgmpy and pyAgrum, against those packages' own inference."""

import numpy as np

import reckon
from support import PackageTest, main

# Sizes differ, and parents come in no order, so that a wrong axis shows.
SIZES = {"d": 2, "a": 3, "c": 4, "b": 2}
PARENTS = {"d": ["c", "a", "b"], "a": [], "c": ["b", "a"], "b": ["a"]}


class ForeignTest(PackageTest):
    def assert_posteriors(self, model, evidence, truth_of):
        answer = reckon.solve(model, evidence, task="MAR")
        for name in SIZES.keys() - evidence.keys():
            truth = truth_of(name)
            self.assertEqual(answer.posteriors[name].keys(), truth.keys())
            for state, probability in truth.items():
                self.assertAlmostEqual(answer.posteriors[name][state], probability)

    def written_bif(self):
        """With names that neither package reads as they are. Returns the whole table."""
        generator = np.random.default_rng(1)
        model = reckon.Model()
        names = {"a": "2.5 variable", "b": "table", "c": "7", "d": "d\u00e9j\u00e0"}
        for name in "abcd":
            model.add_variable(names[name], ["<5", ">5", "1e5", "-1"][:SIZES[name]])
        terms = []
        for child, parents in PARENTS.items():
            scope = ["abcd".index(name) for name in [*parents, child]]
            rows = generator.dirichlet(np.ones(SIZES[child]), [SIZES[name] for name in parents])
            model.add_factor(scope, rows)
            terms += [rows, scope]
        with self.assertWarnsRegex(reckon.ReckonWarning, "names were changed"):
            reckon.write_model(model, "written.bif")
        return np.einsum(*terms, range(4))

    def assert_reads_bif(self, read):
        whole = self.written_bif()
        answer = reckon.solve(read("written.bif"), task="MAR", joint=True,
                              target=["2_5_Variable", "Table", "v7", "d_j_"])
        np.testing.assert_allclose(answer.joint_table(), whole, atol=1e-7)

    def test_pyagrum_reads_a_written_bif(self):
        load = self.need("pyagrum").loadBN
        self.assert_reads_bif(lambda path: reckon.from_pyagrum(load(path)))

    def test_pgmpy_reads_a_written_bif(self):
        reader = self.need("pgmpy.readwrite").BIFReader
        self.assert_reads_bif(lambda path: reckon.from_pgmpy(reader(path, n_jobs=1).get_model()))

    def test_pgmpy(self):
        models, inference = self.need("pgmpy.models"), self.need("pgmpy.inference")
        tables = self.need("pgmpy.factors.discrete")
        generator = np.random.default_rng(1)
        network = models.DiscreteBayesianNetwork(
            [(parent, child) for child in PARENTS for parent in PARENTS[child]])
        for child, parents in PARENTS.items():
            rows = generator.dirichlet(np.ones(SIZES[child]),
                                       int(np.prod([SIZES[name] for name in parents])))
            network.add_cpds(tables.TabularCPD(
                child, SIZES[child], rows.T, parents, [SIZES[name] for name in parents],
                {name: [f"{name}{x}" for x in range(SIZES[name])] for name in [child, *parents]}))
            if child == "d":
                self.assertRaisesRegex(ValueError, "has no table", reckon.from_pgmpy, network)

        def truth_of(name):
            found = inference.VariableElimination(network).query([name], {"d": "d1"})
            return dict(zip(found.state_names[name], found.values))

        markov = network.to_markov_model()
        for source in (network, markov, markov.to_junction_tree()):
            self.assert_posteriors(reckon.from_pgmpy(source), {"d": "d1"}, truth_of)

    def test_pgmpy_with_a_parent_that_is_only_numbered(self):
        table = self.need("pgmpy.factors.discrete").TabularCPD
        network = self.need("pgmpy.models").DiscreteBayesianNetwork([("a", "b")])
        rows = [[0.8, 0.3], [0.2, 0.7]]
        network.add_cpds(table("a", 2, [[0.5], [0.5]], state_names={"a": [True, False]}),
                         table("b", 2, rows, ["a"], [2]))
        self.assertEqual(reckon.from_pgmpy(network).factors[1].values.tolist(), rows)

    def test_pyagrum(self):
        gum = self.need("pyagrum")
        gum.initRandom(1)
        network = gum.BayesNet()
        for name, size in SIZES.items():
            network.add(gum.LabelizedVariable(name, "", [f"{name}{x}" for x in range(size)]))
        for child, parents in PARENTS.items():
            for parent in parents:
                network.addArc(parent, child)
        network.generateCPTs()
        engine = gum.LazyPropagation(network)
        engine.setEvidence({"d": "d1"})

        def truth_of(name):
            return dict(zip(network.variable(name).labels(), engine.posterior(name).tolist()))

        for source in (network, gum.MarkovRandomField.fromBN(network)):
            self.assert_posteriors(reckon.from_pyagrum(source), {"d": "d1"}, truth_of)
        self.assertRaises(ValueError, reckon.from_pyagrum, gum.fastID("*choice->$gain"))


if __name__ == "__main__":
    main()
