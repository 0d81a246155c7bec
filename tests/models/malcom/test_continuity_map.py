"""The models of Hogden 1996, against the equations written out plainly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from scipy.stats import multivariate_normal, ortho_group

from speechrepro.core.errors import InputError
from speechrepro.features.codebook import Codebook
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import Learning, best_paths, learn
from speechrepro.models.malcom.map import Gradient, Map
from speechrepro.models.malcom.simplified import malcom1, smooth_paths
from speechrepro.models.malcom.smooth import LowPass, terms
from speechrepro.models.malcom.templates import cosines, fit_templates, score_templates, stretch
from speechrepro.studies.malcom.regression import multiple_r

CUTOFF = 0.08


def random_map(rng, floor=0.0, size=7, dimensions=3):
    root = np.eye(dimensions) + 0.2 * rng.standard_normal((size, dimensions, dimensions))
    return Map(rng.standard_normal((size, dimensions)), root, rng.standard_normal(size), floor)


def world(rng, count=40, size=25):
    """Codes at known places in a plane, and the code sequences of slow paths among them."""
    places = rng.standard_normal((size, 2))
    paths = [stretch(0.6 * rng.standard_normal((6, 2)), rng.integers(50, 60)) for _ in range(count)]
    noisy = (path + 0.15 * rng.standard_normal(path.shape) for path in paths)
    return places, [Codebook(places).encode(path) for path in noisy]


@pytest.mark.parametrize("floor", [0, 0.1])
def test_likelihood_is_bayes_rule_on_gaussians(floor):
    rng = np.random.default_rng(0)
    model, path = random_map(rng, floor), rng.standard_normal((600, 3))
    codes = rng.integers(7, size=600)
    joint = np.array(
        [
            np.exp(prior) * multivariate_normal(mean, np.linalg.inv(root @ root.T)).pdf(path)
            for mean, root, prior in zip(model.mean, model.root, model.log_prior, strict=True)
        ]
    )
    expected = np.log((1 - floor) * joint / joint.sum(axis=0) + floor / 7)
    np.testing.assert_allclose(model.log_probabilities(path), expected, atol=1e-9)
    own = expected[codes, np.arange(600)]
    np.testing.assert_allclose(model.log_likelihood(codes, path), own, atol=1e-9)
    np.testing.assert_allclose(model.log_likelihood(codes, np.float32(path)), own, atol=1e-4)


@pytest.mark.parametrize("floor", [0, 0.1])
def test_gradients_match_finite_differences(floor):
    rng = np.random.default_rng(1)
    model, path = random_map(rng, floor), 0.7 * rng.standard_normal((530, 3))  # two blocks
    codes = rng.integers(7, size=530)

    def check(found, at, function):
        slope = approx_fprime(at.ravel(), lambda x: function(x.reshape(at.shape)).sum(), 1e-7)
        np.testing.assert_allclose(found.ravel(), slope, rtol=1e-4, atol=2e-4)

    tail = slice(500, None)
    found = model.path_gradient(codes, path)[1][tail]
    check(found, path[tail], lambda x: model.log_likelihood(codes[tail], x))
    for name, found in zip(Gradient._fields, model.gradient(codes, path)[1], strict=True):
        check(
            found,
            getattr(model, name),
            lambda x, name=name: replace(model, **{name: x}).log_likelihood(codes, path),
        )


def test_likelihood_ignores_rotation_scale_and_translation():
    rng = np.random.default_rng(2)
    model, path, codes = random_map(rng), rng.standard_normal((50, 3)), rng.integers(7, size=50)
    turn, scale, shift = ortho_group.rvs(3, random_state=rng), -2.5, rng.standard_normal(3)
    moved = replace(model, mean=scale * model.mean @ turn.T + shift, root=turn @ model.root / scale)
    np.testing.assert_allclose(
        moved.log_likelihood(codes, scale * path @ turn.T + shift),
        model.log_likelihood(codes, path),
    )


def test_low_pass_keeps_15_hz_and_removes_16():
    slow, fast = cosines(100, 33)[:, [30, 32]].T  # cosine k of one second is at k / 2 Hz
    other = np.ones(7)
    paths = np.concatenate([other, slow + fast])[:, None]
    found = LowPass([other, slow], 15 / 100)(paths)
    np.testing.assert_allclose(found[:, 0], [*other, *slow], atol=1e-12)


def test_malcom1_is_the_limit_of_equations_17_to_19():
    rng = np.random.default_rng(3)
    _, sequences = world(rng)
    codes, positions = np.concatenate(sequences), rng.standard_normal((25, 2))
    bases = [cosines(len(s), terms(len(s), CUTOFF)) for s in sequences]
    filters = [basis @ np.linalg.pinv(basis) for basis in bases]
    for _ in range(200):
        path = np.vstack([f @ positions[s] for f, s in zip(filters, sequences, strict=True)])
        positions = np.array([path[codes == code].mean(axis=0) for code in range(25)])
        positions -= positions[codes].mean(axis=0)
        root = np.linalg.cholesky(np.cov(positions[codes].T, bias=True))
        positions = positions @ np.linalg.inv(root).T
    exact = malcom1(sequences, 25, 2, CUTOFF)
    np.testing.assert_allclose(exact @ exact.T, positions @ positions.T, atol=1e-6)
    found = smooth_paths(exact, sequences, CUTOFF)[5]
    np.testing.assert_allclose(found, filters[5] @ exact[sequences[5]], atol=1e-9)


def test_both_forms_recover_a_hidden_plane_and_likelihood_never_falls():
    places, sequences = world(np.random.default_rng(4))
    assert multiple_r(malcom1(sequences, 25, 2, CUTOFF), places).min() > 0.95
    fit = learn(sequences, 25, 2, CUTOFF, Learning(floor=0))
    assert multiple_r(fit.map.mean, places).min() > 0.95
    assert len(fit.curve) == 13 and (np.diff(fit.curve) > 0).all()


def test_best_path_is_the_optimum_and_ignores_other_sequences():
    places, sequences = world(np.random.default_rng(5), 4)
    model, codes = Map.round_about(2 * places), sequences[0]
    paths, scores = best_paths(model, sequences, 0.04, 100)
    shape = terms(len(codes), 0.04), 2

    def loss(x):
        return -model.log_likelihood(codes, stretch(x.reshape(shape), len(codes))).sum()

    assert scores[0] == pytest.approx(-minimize(loss, np.zeros(shape).ravel()).fun, abs=0.01)
    np.testing.assert_allclose(LowPass([codes], 0.04)(paths[0]), paths[0], atol=1e-3)
    alone, together = (best_paths(model, part, 0.04, 5)[0][0] for part in ([codes], sequences))
    np.testing.assert_allclose(alone, together, atol=1e-3)


def test_templates_tell_a_path_from_its_reverse_at_any_tempo():
    rng = np.random.default_rng(6)
    places = 3 * rng.standard_normal((30, 2))
    truths = np.array([[[0, 0], [3, 2]], [[0, 0], [-3, -2]]])

    def say(word, frames):
        return Codebook(places).encode(stretch(truths[word], frames) + rng.normal(size=(frames, 2)))

    words = [[say(word, frames) for frames in range(20, 40)] for word in (0, 1)]
    model, templates = fit_templates(places, words, 0.02, Learning())
    np.testing.assert_allclose(templates, truths, atol=1)
    tests = [say(0, 9), say(1, 9), say(1, 70)]
    scores = score_templates(model, templates, tests)
    assert scores.argmax(axis=1).tolist() == [0, 1, 1]
    expected = model.log_likelihood(tests[2], stretch(templates[0], 70)).sum()
    assert scores[2, 0] == pytest.approx(expected)


def test_too_few_codes_are_refused():
    with pytest.raises(InputError, match="only 2 distinct codes"):
        malcom1([np.arange(40) % 2], 8, 4, CUTOFF)


def test_atlas_survives_saving(tmp_path):
    model = random_map(np.random.default_rng(7), 0.1)
    Atlas(Codebook(np.eye(7)), {"a/b": model}, {"a/b": 0.15}).save(tmp_path / "maps")
    loaded, path = Atlas.load(tmp_path / "maps"), np.ones((2, 3))
    assert loaded.cutoffs == {"a/b": 0.15}
    assert (loaded.maps["a/b"].log_probabilities(path) == model.log_probabilities(path)).all()
