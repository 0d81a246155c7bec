import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from sklearn.linear_model import LogisticRegression

from speechrepro.models.continuous.loglinear import Candidates, Problem, iterative_scaling, lbfgs

CLASSES = 3


def classification(deviation):
    """Logistic regression as lists: each class has its own copy of the features."""
    rng = np.random.default_rng(0)
    x = rng.random((80, 4)) * (rng.random((80, 4)) < 0.6)
    y = (x @ rng.normal(size=(4, CLASSES)) + rng.gumbel(size=(80, CLASSES))).argmax(axis=1)
    blocks = [np.roll(np.kron(np.eye(CLASSES), row), -n, 0) for row, n in zip(x, y, strict=True)]
    shards = [
        Candidates(csr_array(rows), np.zeros(len(rows)), np.arange(0, len(rows) + 1, CLASSES))
        for rows in np.split(deviation * np.vstack(blocks), [30 * CLASSES])
    ]
    return x, y, Problem(shards)


def test_scaling_meets_its_constraints_under_a_wide_prior():
    _, _, problem = classification(1000)
    *_, (weights, _) = iterative_scaling(problem, np.zeros(12), 300)
    expected = problem.evaluate(weights).expected
    assert expected == pytest.approx(problem.empirical, rel=1e-5)


def test_one_step_is_equation_24():
    _, _, problem = classification(1000)
    f = np.vstack([shard.features.toarray() for shard in problem.shards])
    expected = f.sum(axis=0) / CLASSES
    size = f.sum(axis=1) @ f / CLASSES / expected
    ((step, _),) = iterative_scaling(problem, np.zeros(12), 1)
    assert step == pytest.approx(np.log(problem.empirical / expected) / size, rel=1e-3)


@pytest.mark.parametrize("optimise", [iterative_scaling, lbfgs])
@pytest.mark.parametrize("deviation", [0.5, 30])
def test_agrees_with_logistic_regression(optimise, deviation):
    x, y, problem = classification(deviation)
    path, objectives = zip(*optimise(problem, np.zeros(12), 300), strict=True)
    peer = LogisticRegression(C=deviation**2, fit_intercept=False, tol=1e-10).fit(x, y)
    ours = np.exp(np.concatenate([shard.log_posteriors(path[-1]) for shard in problem.shards]))
    theirs = [np.roll(row, -n) for row, n in zip(peer.predict_proba(x), y, strict=True)]
    assert ours == pytest.approx(np.ravel(theirs), abs=1e-4)
    assert objectives == pytest.approx([problem.evaluate(weights).objective for weights in path])
    assert (np.diff(objectives) >= 0).all()


def test_gradient():
    problem, weights = classification(2)[2], np.random.default_rng(1).normal(size=12)
    numeric = approx_fprime(weights, lambda w: problem.evaluate(w).objective)
    gradient = problem.empirical - problem.evaluate(weights).expected - weights
    assert gradient == pytest.approx(numeric, abs=1e-4)


def test_scaling_refuses_negative_features():
    with pytest.raises(ValueError, match="negative"):
        next(iterative_scaling(classification(-1)[2], np.zeros(12), 1))
