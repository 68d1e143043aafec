"""Checks of a mixture model's fit."""

from scipy import special

from analysis.core.diagnostics import Check
from analysis.core.mixture import MixtureModel


def lack_of_fit(model: MixtureModel, *, name: str = "No lack of fit") -> Check:
    """The F test of the residuals against the scatter of test glasses of equal composition."""
    fit = model.fit
    if fit is None:
        return Check(name, "not run", "The model was fitted elsewhere")
    df = model.df - fit.pure_error_df
    if fit.pure_error_squares == 0:
        return Check(name, "not run", "No test glass has replicates that differ")
    if df < 1:
        return Check(name, "not run", "The model has a term for each distinct test glass")
    squares = max(fit.residual_sd**2 * model.df - fit.pure_error_squares, 0.0)
    f_value = (squares / df) / (fit.pure_error_squares / fit.pure_error_df)
    statistic = f"F({df:g}, {fit.pure_error_df}) = {f_value:.2f}"
    return Check.tested(name, statistic, special.fdtrc(df, fit.pure_error_df, f_value))
