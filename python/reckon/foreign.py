"""Models from other packages' live objects. Neither package is imported here."""

from typing import Any

import numpy as np

from ._calls import is_number, text_of
from .errors import UsageError
from .models import Model


def _pgmpy_tables(source: Any) -> list[Any]:
    if hasattr(source, "get_cpds"):
        tables = list(source.get_cpds())
        children = {table.variable for table in tables}
        bare = [node for node in source.nodes() if node not in children]
    elif hasattr(source, "get_factors"):
        tables = list(source.get_factors())
        # A factor graph's nodes include its factors, and a junction tree's are cliques.
        known = {name for table in tables for name in table.variables}
        bare = [node for node in source.nodes()
                if isinstance(node, (str, int)) and node not in known]
    else:
        raise UsageError(f"from_pgmpy needs a pgmpy model, not {type(source).__name__}")
    if not all(hasattr(table, "state_names") for table in tables):
        raise UsageError("reckon takes only discrete tables")
    if bare:
        raise UsageError(f"{bare[0]!r} has no table")
    return tables


def from_pgmpy(source: Any) -> Model:
    """Copies a discrete Bayesian network, Markov network or factor graph of pgmpy's."""
    tables = _pgmpy_tables(source)
    # As text, since to Python 1 and True are equal.
    states: dict[Any, list[str]] = {}
    are_numbers: dict[Any, bool] = {}
    for table in tables:
        for name in table.variables:
            # A child's own table names its states; as a parent it may only be numbered.
            if name not in states or name == getattr(table, "variable", None):
                states[name] = list(map(text_of, table.state_names[name]))
                are_numbers[name] = any(map(is_number, table.state_names[name]))
    model = Model()
    order = dict.fromkeys([*(node for node in source.nodes() if node in states), *states])
    index_of = {name: model.add_variable(name, states[name]) for name in order}
    model._numbered = {index_of[name] for name in order if are_numbers[name]}
    for table in tables:
        values = np.asarray(table.values)
        for axis, name in enumerate(table.variables):
            own = list(map(text_of, table.state_names[name]))
            if set(own) == set(states[name]):
                values = values.take([own.index(state) for state in states[name]], axis)
            elif own != list(map(str, range(len(states[name])))):
                raise UsageError(f"two tables give {name!r} different states")
        model.add_factor([index_of[name] for name in table.variables], values)
    return model


def from_pyagrum(source: Any) -> Model:
    """Copies a BayesNet or a MarkovRandomField of pyAgrum's."""
    if hasattr(source, "cpt") and not hasattr(source, "utility"):
        tables = [source.cpt(node) for node in sorted(source.nodes())]
    elif hasattr(source, "factor") and hasattr(source, "variable"):
        tables = [source.factor(nodes) for nodes in source.factors()]
    else:
        raise UsageError("from_pyagrum needs a BayesNet or a MarkovRandomField, not "
                         + type(source).__name__)
    model = Model()
    for node in sorted(source.nodes()):
        variable = source.variable(node)
        model.add_variable(variable.name(), variable.labels())
    for table in tables:
        # The first of a table's variables is its array's last axis.
        scope = [table.variable(i).name() for i in reversed(range(table.nbrDim()))]
        model.add_factor(scope, table.toarray())
    return model
