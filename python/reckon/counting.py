"""Questions to a graphical model."""

from typing import Any, Hashable, Iterable, Mapping, Optional, Union

from numpy.typing import ArrayLike

from . import _core
from ._calls import Path, Words, is_frame, keywords_of, run, warn
from ._questions import ask, supply_cases, supply_evidence, supply_model
from .answers import Answer, Draws, Fitted, answer_of
from .models import Model

Evidence = Union[Mapping[Any, Any], Path]
Likelihoods = Union[Mapping[Any, Union[ArrayLike, Mapping[Any, float]]], str, Iterable[str]]
Targets = Union[str, int, Iterable[Hashable]]


def solve(model: Any, evidence: Optional[Evidence] = None, *, task: Optional[str] = None,
          target: Optional[Targets] = None, query: Optional[Path] = None, joint: bool = False,
          cases: Any = None, expected_counts: bool = False,
          weights: Union[ArrayLike, str, None] = None,
          observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
          colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
          format: Optional[str] = None, dialect: Optional[str] = None,
          encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
          columns: Optional[Words] = None, two_mode: bool = False,
          missing: Optional[Words] = None,
          method: Optional[str] = None, proposal: Optional[str] = None, w: Optional[int] = None,
          ibound: Optional[int] = None, iterations: Optional[int] = None,
          samples: Optional[float] = None, confidence: Optional[float] = None,
          digits: bool = False, output: Optional[Path] = None, report: Optional[Path] = None,
          time: Optional[float] = None, memory: Union[int, str, None] = None,
          threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
          ) -> Answer:
    """Finds a model's weighted count Z, its posteriors, or its likeliest assignment.

    model: a Model or a path. With `colors` or `independent_sets`, a network as for `walk`.
    evidence: a dictionary from variables to states, each by name or by index; or a file.
    indices: whether each whole number in the evidence, the targets and the cases is an index,
        whatever the names are, as those of an `assignment` are.
    task: "PR" for Z alone (the default), "MAR" for posteriors too, "MPE" or "MMAP".
    target: the variables that get posteriors, or that MMAP assigns.
    joint: whether to find the targets' joint table too.
    likelihood: soft evidence, as a dictionary from variables to a weight for each state: a list in
        the model's order, or a dictionary or a pandas series by state. An array or a frame may have
        a row for each case.
    cases: a pandas frame, a CSV file, a dictionary of columns or a list of dictionaries. The
        answer then has `cases`, and `to_frame()` gives a row for each.
    expected_counts: whether to find, for each table, the derivative of ln Z by the logarithm of
        each entry. They are summed over the cases, times their `weights`: a list, or a column.
    time: seconds, for all the cases together. The default is 20.

    `reckon solve --help` explains the other keywords. An answer that is not exact says so in its
    status, and one that cannot be trusted also gives a ReckonWarning.
    """
    call = ask("solve", dict(locals()), _core.Supplied())
    return answer_of(call, model, cases.copy() if is_frame(cases) else None)


def bound(model: Any, evidence: Optional[Evidence] = None, *, task: Optional[str] = None,
          target: Optional[Targets] = None, runs: Optional[int] = None,
          observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
          colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
          format: Optional[str] = None, dialect: Optional[str] = None,
          encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
          columns: Optional[Words] = None, two_mode: bool = False,
          missing: Optional[Words] = None,
          method: Optional[str] = None, proposal: Optional[str] = None, w: Optional[int] = None,
          ibound: Optional[int] = None, iterations: Optional[int] = None,
          samples: Optional[float] = None, confidence: Optional[float] = None,
          digits: bool = False, output: Optional[Path] = None, report: Optional[Path] = None,
          time: Optional[float] = None, memory: Union[int, str, None] = None,
          threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
          ) -> Answer:
    """As `solve`, but spends the time on a close lower bound on Z, and gives `bounds` by rule."""
    return answer_of(ask("bound", dict(locals()), _core.Supplied()), model, None)


def sample(model: Any, evidence: Optional[Evidence] = None, *, samples: float,
           target: Optional[Targets] = None, output: Optional[Path] = None,
           observe: Optional[Evidence] = None, likelihood: Optional[Likelihoods] = None,
           colors: Optional[int] = None, independent_sets: bool = False, names: bool = False,
           format: Optional[str] = None, dialect: Optional[str] = None,
           encoding: Optional[str] = None, findings: Optional[str] = None, indices: bool = False,
           columns: Optional[Words] = None, two_mode: bool = False,
           missing: Optional[Words] = None,
           time: Optional[float] = None, memory: Union[int, str, None] = None,
           threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False
           ) -> Draws:
    """Makes so many independent draws from the posterior, of the targets or else all variables.

    They are exact where Z can be counted exactly, and otherwise weighted, with `ess` their
    effective sample size. With `output` they go to that CSV file, and none is kept in memory.
    The other arguments are those of `solve`. Impossible evidence gives no draws.
    """
    return Draws(ask("sample", dict(locals()), _core.Supplied()))


def fit(model: Union[Model, Path], cases: Any, *, weights: Union[ArrayLike, str, None] = None,
        iterations: Optional[int] = None, tolerance: Optional[float] = None,
        pseudo_count: Optional[float] = None, restarts: Optional[int] = None,
        format: Optional[str] = None, dialect: Optional[str] = None,
        encoding: Optional[str] = None, findings: Optional[str] = None,
        output: Optional[Path] = None, report: Optional[Path] = None,
        time: Optional[float] = None, memory: Union[int, str, None] = None,
        threads: Optional[int] = None, seed: Optional[int] = None, quiet: bool = False) -> Fitted:
    """Fits a Bayesian network's tables to cases, by EM. The model itself is not changed.

    cases: as for `solve`. A cell may be missing, and a variable with no column is hidden.
    weights: how many times each case counts, as a list or the name of a column.
    iterations: the most from each start. The default is 1000.
    tolerance: a start ends at a gain in log10 below this for each case. The default is 1e-7.
    pseudo_count: is added to each entry's expected count. Zeros of the model stay zeros.
    restarts: how many more starts to make from random tables, after that from the model's own.
    """
    options = dict(locals())
    supplied = _core.Supplied()
    supply_model(options, supplied)
    supply_cases(options, supplied)
    return Fitted(run("fit", options, supplied), model)


def compile_nnf(model: Union[Model, Path], output: Path, *, observe: Optional[Evidence] = None,
                encoding: Optional[str] = None, time: Optional[float] = None,
                memory: Union[int, str, None] = None, threads: Optional[int] = None,
                seed: Optional[int] = None) -> bool:
    """Writes a formula as a d-DNNF in c2d's format, as `reckon compile` does.

    Returns whether it did. If a limit came first, a ReckonWarning says which.
    """
    options = dict(locals())
    supplied = _core.Supplied()
    supply_model(options, supplied)
    supply_evidence(options, supplied)
    options["FORMULA"] = options.pop("MODEL")
    is_written, messages = _core.write_nnf(keywords_of(options), supplied)
    warn(messages)
    return is_written
