"""The estimators, in scikit-learn's own checks and in the tools that take them."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from sklearn.datasets import load_breast_cancer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import invcov
from invcov import datasets
from samples import correlated

FUNCTIONS = {
    invcov.GraphicalLasso: invcov.glasso,
    invcov.CLIME: invcov.clime,
    invcov.DTrace: invcov.dtrace,
    invcov.FrobeniusPrecision: invcov.frobenius,
}
every_estimator = pytest.mark.parametrize("Estimator", FUNCTIONS)


@pytest.mark.filterwarnings("ignore:the chosen alpha", "ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("Estimator", [*FUNCTIONS, invcov.JointRegression])
def test_scikit_learn_checks(Estimator):
    results = check_estimator(Estimator(), on_fail=None)
    assert not [(each["check_name"], each["exception"]) for each in results if each["status"] == "failed"]


@every_estimator
def test_attributes_and_scores(Estimator):
    frame, new = (pd.DataFrame(correlated(n, 5), columns=list("abcde")) for n in (150, 20))
    model = Estimator(0.1).fit(frame)
    assert model.precision_ == pytest.approx(FUNCTIONS[Estimator](frame, 0.1).precision.toarray())
    assert model.covariance_ @ model.precision_ == pytest.approx(np.eye(5))
    assert model.result_.names == list("abcde") and model.alpha_ == 0.1 and model.selection_ is None
    normal = scipy.stats.multivariate_normal(frame.mean(), model.covariance_)
    assert model.score(new) == pytest.approx(normal.logpdf(new).mean())
    assert model.mahalanobis(new) == pytest.approx(2 * (normal.logpdf(frame.mean()) - normal.logpdf(new)))
    assert np.array_equal(pickle.loads(pickle.dumps(model)).covariance_, model.covariance_)
    assert not np.allclose(model.precision_.copy(), model.set_params(alpha=0.3).fit(frame).precision_)


@every_estimator
def test_defaults_are_the_functions(Estimator):
    shared = inspect.signature(FUNCTIONS[Estimator]).parameters
    defaults = Estimator().get_params()
    different = {name for name in defaults if name in shared and defaults[name] != shared[name].default}
    assert different == {"positive_definite", "warm_start"}
    assert all(name in Estimator.__doc__ for name in defaults)


@every_estimator
def test_a_grid_search_over_a_pipeline_finds_the_middle(Estimator):
    X = datasets.simulate("chain", 20, 60, random_state=0).X
    pipeline = make_pipeline(StandardScaler(), Estimator())
    search = GridSearchCV(pipeline, {f"{Estimator.__name__.lower()}__alpha": [0.001, 0.15, 0.9]}, cv=3).fit(X)
    assert np.isfinite(search.cv_results_["mean_test_score"]).all() and search.best_index_ == 1


def test_an_indefinite_estimate_is_scored_as_repaired():
    X = StandardScaler().fit_transform(load_breast_cancer().data)
    raw, repaired = invcov.CLIME(0.02, positive_definite=False).fit(X), invcov.CLIME(0.02).fit(X)
    assert np.linalg.eigvalsh(raw.precision_)[0] < 0 < np.linalg.eigvalsh(repaired.precision_)[0]
    assert raw.score(X) == pytest.approx(repaired.score(X))


def test_rank_correlations_are_scored_on_normal_scores():
    X = correlated(200, 5)
    plain, skewed = (invcov.DTrace(0.1, correlation="spearman").fit(data) for data in (X, np.exp(X)))
    assert plain.score(X) == pytest.approx(skewed.score(np.exp(X)))
    assert plain.score(X) > invcov.DTrace(0.9, correlation="spearman").fit(X).score(X)


@pytest.mark.parametrize("policy", ["drop", "pairwise"])
def test_missing_values(policy):
    X = correlated(200, 5)
    gaps = X.copy()
    gaps[np.arange(5), np.arange(5)] = np.nan
    model = invcov.GraphicalLasso(0.1, nan_policy=policy).fit(gaps)
    assert model.score(gaps) == pytest.approx(model.score(X), abs=0.05)
    assert np.array_equal(np.isnan(model.mahalanobis(gaps)), np.arange(200) < 5)


def test_selection_sizes_and_warm_starts():
    X, groups = correlated(200, 8), np.arange(200) % 4
    model = invcov.GraphicalLasso(cv=GroupKFold(4)).fit(X, groups=groups)
    assert model.alpha_ == model.selection_.alpha == invcov.select(X, cv=GroupKFold(4), groups=groups).alpha
    assert invcov.DTrace(n_edges=5).fit(X).result_.n_edges == 5
    warm = invcov.GraphicalLasso(0.05, warm_start=True)
    assert warm.fit(X).n_iter_ > warm.fit(X).n_iter_
    assert warm.fit(X[:, :4]).precision_.shape == (4, 4)
    with pytest.raises(ValueError, match="cv is for selecting"):
        invcov.DTrace(0.1, cv=3).fit(X)
    with pytest.raises(NotFittedError):
        invcov.CLIME().precision_  # noqa: B018


@every_estimator
@pytest.mark.parametrize("kind", ["partial correlation", "tangent"])
def test_nilearn(Estimator, kind):
    connectome = pytest.importorskip("nilearn.connectome")
    subjects = [correlated(80, 6, seed) for seed in range(3)]
    measure = connectome.ConnectivityMeasure(cov_estimator=Estimator(0.2, standardize=True), kind=kind)
    matrices = measure.fit_transform(subjects)
    assert matrices.shape == (3, 6, 6) and np.isfinite(matrices).all()
    if kind == "partial correlation":
        expected = FUNCTIONS[Estimator](subjects[0], 0.2, standardize=True).partial_correlation()
        assert matrices[0] == pytest.approx(expected.toarray(), abs=1e-5)


def test_joint_regression():
    data = datasets.make_regression(150, 30, 3, n_coef=6, random_state=0)
    X, Y = pd.DataFrame(data.X).add_prefix("x"), pd.DataFrame(data.Y, columns=list("uvw"))
    search = GridSearchCV(invcov.JointRegression(n_edges=2), {"n_coef": [1, 6, 80]}, cv=3).fit(X, Y)
    model = pickle.loads(pickle.dumps(search.best_estimator_))
    assert np.array_equal(model.coef_ != 0, data.coef.toarray().T != 0)
    assert model.predict(X) == pytest.approx(data.X @ model.coef_.T + model.intercept_)
    assert model.result_.names == list("uvw") and model.precision_.shape == (3, 3)
