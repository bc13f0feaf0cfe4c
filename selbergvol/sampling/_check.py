"""Test a sample of singular values or matrices against the exact laws."""

from __future__ import annotations

import math
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray
from scipy import stats

from selbergvol import laws
from selbergvol._base.arguments import check_flag
from selbergvol._base.arrays import Doubles
from selbergvol._base.reports import Finding, Report
from selbergvol._engine.expressions.real_options import check_alpha
from selbergvol._family import checked_family
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.laws._door import Fit, fit_levels, fit_scores
from selbergvol.sampling._ball import Ball, checked_ball
from selbergvol.sampling._coefficients import coefficient_scores
from selbergvol.sampling._diagnostics import effective_size
from selbergvol.sampling._entries import block_size, values_of
from selbergvol.sampling._input import finite_values, positive_values
from selbergvol.sampling._matrix_findings import direction_finding, field_finding, phase_finding
from selbergvol.sampling._metropolis import Chains

_NAME = "singular_values"
_STATISTICAL_TESTS = 3
_MAX_PRODUCT_ERROR = 1e-4
_MIN_DRAWS_FOR_CORRELATION = 100
_MIN_EFFECTIVE_SIZE = 50
_SERIAL_SCORE = 4.5
_MAX_GROWTH_FOR_INNER_LAWS = 60  # N up to 8 over R, 6 over C and 4 over H
_LEAST_LOG_FOR_INNER_LAWS = math.log(1e-100)


def _determinant_slack(logs: Doubles, epsilon: float) -> Doubles:
    """Return how far rounding may have moved the logarithm of each determinant."""
    # Values taken from a rounded matrix err in proportion to its condition number.
    condition = np.exp(np.minimum(logs[..., 0] - logs[..., -1], 100))
    allowed = 16 * logs.shape[-1] * epsilon * condition + 1e4 * np.finfo(float).eps
    return np.asarray(np.minimum(allowed, max(_MAX_PRODUCT_ERROR, 1e4 * epsilon)))


def _product(logs: Doubles, epsilon: float) -> Finding:
    errors = np.abs(logs.sum(axis=-1))
    passed = bool((errors <= _determinant_slack(logs, epsilon)).all())
    return Finding("product", passed, float(errors.max()), None, "largest |log of the product|")


def _quantile_ess(series: Doubles) -> float:
    """Return the least effective size among the indicators that a draw is below a quantile."""
    cuts = np.quantile(series, [0.1, 0.3, 0.5, 0.7, 0.9])
    return min(effective_size((series <= cut).astype(float)) for cut in cuts)


def _is_serial(series: Doubles) -> bool:
    """Return whether neighbours are alike beyond doubt, as an effective size alone cannot show."""
    ranks = stats.rankdata(series) - (len(series) + 1) / 2
    if not ranks.any():
        return len(series) > 1
    return bool(ranks[1:] @ ranks[:-1] > _SERIAL_SCORE * (ranks @ ranks) / math.sqrt(len(ranks)))


def _inner_ranks(ball: Ball) -> dict[str, int]:
    """Return the singular values, besides the norm, whose laws are quick enough to test."""
    is_quick = ball.norm == "operator" and ball.growth_exponent <= _MAX_GROWTH_FOR_INNER_LAWS
    # At N = 2 the norm fixes the other value.
    if not is_quick or ball.n == 2 or ball.log_least_value < _LEAST_LOG_FOR_INNER_LAWS:
        return {}
    return {"middle": (ball.n + 1) // 2, "smallest": ball.n}


def _inner_fit(ball: Ball, k: int, logs: Doubles, slack: Doubles, correlated: bool) -> Fit:
    """Test the logarithms of the k-th values, each of which rounding may have moved by `slack`."""
    law = laws.singular_value(ball.n, k, ball.radius.exact, field=ball.field)
    # Far from the bulk a bound serves as well as the value, which would be costly to tabulate.
    bulk = law.ppf(1e-12), law.isf(1e-12)
    lower, upper = (
        law.cdf(np.exp(np.sort(logs + side * slack, axis=None).clip(*np.log(bulk))))
        for side in (-1, 1)
    )
    return fit_levels(lower, upper, _quantile_ess(logs) if correlated else logs.size)


def _norm_findings(
    ball: Ball, norms: Doubles, ess: float, slack: float, level: float
) -> list[Finding]:
    """Test sorted log-norms, each of which rounding may have moved by `slack`."""
    law, size = laws.sl_norm(ball.n, ball.radius.exact, ball.norm, field=ball.field), len(norms)
    radii = np.exp(np.minimum(norms, 700))
    high, low = radii * (1 + slack), radii * (1 - slack)
    # Far below the bulk a bound serves as well as the value, which would be costly to tabulate.
    negligible = law.ppf(1e-12)
    upper = law.cdf(np.maximum(high, negligible))
    lower = law.cdf(np.where(low > negligible, low, 0))
    # The largest norm pins R to within 1/size. A chain lingers at the wall, so halve its worth.
    worth = ess if ess > size / 2 else max(ess / 2, 1)
    p_edge = 0.0 if low[-1] > ball.radius.above else float(upper[-1] ** worth)
    reach = float(radii[-1]) / ball.radius.below - 1
    return [
        fit_levels(lower, upper, ess).finding("norm", level),
        Finding("radius", p_edge >= level, reach, p_edge, "largest norm over R, less 1:"),
    ]


def _coefficients(
    ball: Ball, logs: Doubles, correlated: bool, slack: float, level: float
) -> Finding:
    try:
        scores = coefficient_scores(ball, logs, correlated, slack)
    except LimitError as error:
        return Finding("coefficients", None, None, None, str(error))
    if not scores:
        return Finding("coefficients", None, None, None, "too few draws to trust their means")
    worst, pvalue = fit_scores(scores)
    detail = f"{len(scores)} of {ball.n - 1} tested, largest |z|"
    return Finding("coefficients", pvalue >= level, worst, pvalue, detail)


def _sorted_logs(array: NDArray[Any], log: bool) -> Doubles:
    logs = finite_values(array, _NAME) if log else np.log(positive_values(array, _NAME))
    if not 1 <= logs.ndim <= 3 or not logs.size or logs.shape[-1] < 2:
        raise InputError(
            f"{_NAME} must have shape (size, N) or (chains, steps, N), with at least one draw "
            f"and N >= 2, not {logs.shape}"
        )
    return -np.sort(-logs.reshape((1,) * (3 - logs.ndim) + logs.shape))


def _refuse_pairs(logs: Doubles) -> None:
    """Refuse the singular values of quaternion matrices as NumPy gives them, each twice."""
    if logs.shape[-1] % 2 == 0 and logs.shape[-1] > 2:
        within, between = logs[..., 0] - logs[..., 1], logs[..., 1] - logs[..., 2]
        if np.median(within) < 1e-3 * np.median(between):
            raise InputError(f"{_NAME} has each value twice: pass [..., ::2], or the matrices")


def _value_report(
    ball: Ball, logs: Doubles, is_chain: bool, epsilon: float, level: float
) -> Report:
    slack = epsilon * (8 + ball.n + 2 * ball.log_radius)

    norms = ball.log_norm(logs)
    is_chain = is_chain or _is_serial(norms[0])
    correlated = is_chain or norms.size >= _MIN_DRAWS_FOR_CORRELATION
    ess = _quantile_ess(norms) if correlated else float(norms.size)
    findings = [_product(logs, epsilon)]
    # With so little information every test would pass, whatever the sample.
    if ess < _MIN_EFFECTIVE_SIZE and is_chain:
        detail = "too correlated to test (sorted, or not mixed): effective size"
        findings.append(Finding("mixing", False, ess, None, detail))
    # The smallest value, and with it the two-sided norm, is the one that an SVD gets least well.
    lost = min(2 * ball.log_radius, math.log(1e10)) if ball.method.bounds_inverse else 0
    findings += _norm_findings(ball, np.sort(norms, axis=None), ess, slack * math.exp(lost), level)
    if ball.method.has_charpoly:
        findings.append(_coefficients(ball, logs, correlated, slack, level))
    for name, k in _inner_ranks(ball).items():
        fit = _inner_fit(ball, k, logs[..., k - 1], _determinant_slack(logs, epsilon), correlated)
        findings.append(fit.finding(name, level))
    return Report(norms.size, ess, tuple(findings))


def _level(ball: Ball, alpha: float, more_tests: int = 0) -> float:
    """Return the share of the false alarms that each statistical test may raise."""
    return alpha / (_STATISTICAL_TESTS + len(_inner_ranks(ball)) + more_tests)


def _sample_array(given: Any) -> NDArray[Any]:
    if isinstance(given, list) and any(isinstance(item, mpmath.matrix) for item in given):
        raise InputTypeError(
            "check works in doubles; for matrices drawn with digits=, "
            "pass the singular_values of the same seed and size"
        )
    array = finite_values(given, _NAME, imaginary=True)
    if array.dtype.kind == "c" and not _are_matrices(array):
        raise InputTypeError(
            f"{_NAME} must be real, or a batch of matrices, not complex of shape {array.shape}"
        )
    return array


def _are_matrices(array: NDArray[Any]) -> bool:
    """Tell matrices from chains of N steps, whose values are all positive."""
    if not (array.ndim == 3 and array.shape[1] == array.shape[2] > 1 and len(array)):
        return False
    if array.dtype.kind == "c" or (array <= 0).any():
        return True
    # A few small matrices can be positive too; it is then their determinants that are 1.
    determinants, products = np.linalg.slogdet(array).logabsdet, np.log(array).sum(axis=-1)
    return bool(np.abs(determinants).max() < _MAX_PRODUCT_ERROR < np.abs(products).max())


def _matrix_report(
    matrices: NDArray[Any], R: Any, norm: Any, field: Any, epsilon: float, alpha: float
) -> Report:
    beta = checked_family(2, norm, field).beta
    ball = checked_ball(matrices.shape[1] // block_size(beta), R, norm, field)
    entries, size = field_finding(matrices, beta, epsilon), len(matrices)
    if not entries.passed:
        return Report(size, size, (entries,))
    values = values_of(matrices, beta)
    if not (values > 0).all():
        raise InputError("the sample holds a matrix that is singular in doubles")
    logs, level = _sorted_logs(values, False), _level(ball, alpha, 1)
    report = _value_report(ball, logs, False, epsilon, level)
    phase = phase_finding(matrices, _determinant_slack(logs[0], epsilon))
    directions = direction_finding(matrices, beta, size >= _MIN_DRAWS_FOR_CORRELATION, level)
    return Report(size, report.ess, (entries, phase, *report.findings, directions))


def check(
    singular_values: Any,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    alpha: Any = 1e-4,
    log: bool = False,
) -> Report:
    """Test whether matrices, or singular values, are Haar draws from the ball of radius `R`.

    The tests are of the product of each draw, of the distribution of the norm, of how near the
    largest norm comes to R, and, for the operator norm, of the coefficients (3.4) of the averaged
    characteristic polynomial. For that norm a middle and the smallest singular value are tested
    against `laws.singular_value` too, if N is from 3 to 8 (6 over C, 4 over H) and ``R**(N-1)`` is
    at most 1e100. Matrices are also tested for the field of their entries, the argument of their
    determinant, and the directions of a row and a column. Correlation between successive draws is
    estimated and allowed for.

    Parameters
    ----------
    singular_values : array_like or Chains
        Singular values of shape (size, N) or (chains, steps, N), or a batch of matrices as
        `matrices` returns it, in the order drawn.
    R, norm, field
        The ball, within the limits of `laws.sl_norm`.
    alpha : float
        About how often a correct sample fails.
    log : bool
        Whether the values are logarithms of singular values.

    Returns
    -------
    Report

    Examples
    --------
    >>> from selbergvol import sampling
    >>> values = sampling.singular_values(3, 4, 10000, rng=0)
    >>> sampling.check(values, 4).passed, sampling.check(values, 4.01).passed
    (True, False)
    >>> sampling.check(values, 4, field="complex").passed
    False
    """
    given = singular_values.samples if isinstance(singular_values, Chains) else singular_values
    log, alpha = check_flag(log, "log"), check_alpha(alpha)
    array = _sample_array(given)
    single = getattr(given, "dtype", None) in (np.float32, np.complex64)
    epsilon = float(np.finfo(np.float32 if single else np.float64).eps)
    if not log and _are_matrices(array):
        return _matrix_report(array, R, norm, field, epsilon, alpha)
    logs = _sorted_logs(array, log)
    if block_size(checked_family(2, norm, field).beta) > 1:
        _refuse_pairs(logs)
    ball = checked_ball(logs.shape[-1], R, norm, field)
    return _value_report(ball, logs, array.ndim == 3, epsilon, _level(ball, alpha))
