import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import graphical_lasso

import workbench as wb

# Each step of a walk depends directly on its neighbours alone.
WALKS = np.random.default_rng(0).normal(size=(2000, 4)).cumsum(axis=1)


def test_a_given_weight_is_the_alpha_of_scikit_learn():
    covariance = np.cov(WALKS, rowvar=False, bias=True)
    peer = graphical_lasso(covariance, 0.2, tol=1e-8, enet_tol=1e-10)[1]
    np.testing.assert_allclose(wb.precision_network(WALKS, 0.2, tol=1e-10).x, peer, atol=1e-4)


def test_the_default_network_does_not_depend_on_units():
    plain, scaled = (wb.precision_network(WALKS * units) for units in (1, [1e-3, 1, 10, 1e4]))
    np.testing.assert_allclose(scaled.partial_correlations, plain.partial_correlations, atol=1e-6)


def test_edges_keep_their_labels_past_a_constant_column():
    table = pd.DataFrame(WALKS, columns=list("abcd"))
    table.insert(1, "flat", 7.0)
    with pytest.warns(UserWarning, match="constant.*flat"):
        result = wb.precision_network(table)
    assert result.used.tolist() == [True, False, True, True, True]
    assert np.isnan(result.x[1]).all()
    assert {edge.source + edge.target for edge in result.edges[:3]} == {"ab", "bc", "cd"}
