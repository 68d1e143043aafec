import numpy as np
from scipy import stats

from analysis.core.sampling import generator, sobol_points, variance_ratios


def test_variance_ratios_are_chi_squared_quantiles_however_often_they_are_asked_for():
    uniform = sobol_points(3, 64, generator(1))
    for df in ([2.5, 7, np.inf], [7, 7, np.inf], [2.5, 7, np.inf]):
        ratios = variance_ratios(uniform, df)
        expected = stats.chi2.ppf(uniform[..., :2], df[:2]) / df[:2]
        np.testing.assert_allclose(ratios[..., :2], expected, rtol=1e-12)
        assert (ratios[..., 2] == 1).all()
        ratios[:] = 0
