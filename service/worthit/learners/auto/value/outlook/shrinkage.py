"""Empirical Bayes: believe a difference between noisy means only as far as the data show one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats

# Prior variances to try, for effects of about 1% to 300%.
_VARIANCES = np.r_[0.0, np.geomspace(1e-4, 3.0, 28)][:, None]
_MIXED_VARIANCES = np.r_[0.0, np.geomspace(0.003, 30.0, 9)][:, None]
_EM_STEPS = 15


class Posterior(NamedTuple):
    mean: float
    effects: Floats
    """Each level's departure from the mean. All are 0 unless the evidence is enough."""
    variance: float
    """The prior variance of the effects that explains the data best."""


def shrink(
    observed: Floats,
    precision: Floats,
    kernels: Sequence[Floats],
    least_log_evidence: float,
    least_variance: float = 0.0,
) -> Posterior:
    """Gaussian process regression, its kernel and variance chosen by restricted likelihood.

    A kernel says which levels are alike. A small one holds within each run of so many levels, and
    with none, levels are independent. A level of precision 0 gets what its kernel implies.
    With a `least_variance`, the levels are known to differ, and no evidence is asked for.

    >>> precise, vague = np.full(3, 1e4), np.full(3, 1.0)
    >>> shrink(np.array([-0.5, 0, 0.5]), precise, [], 2).effects.round(2).tolist()
    [-0.5, 0.0, 0.5]
    >>> shrink(np.array([-0.5, 0, 0.5]), vague, [], 2).variance
    0.0
    """
    best = Posterior(float(np.average(observed, weights=precision)), np.zeros(len(observed)), 0.0)
    if least_variance:
        least_log_evidence = -np.inf
    for kernel in kernels or [np.ones((1, 1))]:
        # In the kernel's eigenvectors, the levels are independent under every variance.
        root = np.sqrt(precision).reshape(-1, 1, len(kernel))
        spectrum, basis = np.linalg.eigh(root.mT * kernel * root)
        spectrum, ones = spectrum.ravel(), (root @ basis).ravel()
        data = (root * observed.reshape(root.shape) @ basis).ravel()
        total = 1 + _VARIANCES * np.maximum(spectrum, 0)
        information = (ones**2 / total).sum(axis=1)
        means = (ones * data / total).sum(axis=1) / information
        residual = data - means[:, None] * ones
        deviance = (np.log(total) + residual**2 / total).sum(axis=1) + np.log(information)
        choice = int(np.where(_VARIANCES[:, 0] < least_variance, np.inf, deviance).argmin())
        log_evidence = (deviance[0] - deviance[choice]) / 2
        if log_evidence <= least_log_evidence:
            continue
        least_log_evidence, variance = log_evidence, float(_VARIANCES[choice, 0])
        pull = variance * residual[choice] / total[choice]
        effects = (root * (pull.reshape(root.shape) @ basis.mT) @ kernel).ravel()
        best = Posterior(float(means[choice]), effects, variance)
    return best


def believed_shares(observed: Floats, noise: Floats, least_log_evidence: float) -> Floats:
    """How much of each mean's departure to believe, given the variance of its noise.

    The prior is a mixture of variances, fitted by EM, as in Stephens's adaptive shrinkage. So one
    airport that is unlike the rest does not make chance differences among the rest credible.

    >>> means = np.array([0.1, -0.1, 0, 0.1, -0.1, 3])
    >>> believed_shares(means, np.full(6, 0.01), 2).round().tolist()
    [0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
    """
    total = _MIXED_VARIANCES + noise
    weights, centre = np.full((len(total), 1), 1 / len(total)), np.median(observed)
    for _ in range(_EM_STEPS):
        log_joint = np.log(weights + 1e-12) - (np.log(total) + (observed - centre) ** 2 / total) / 2
        log_marginal = np.logaddexp.reduce(log_joint)
        posterior = np.exp(log_joint - log_marginal)
        weights = posterior.mean(axis=1, keepdims=True)
        centre = np.average(observed, weights=(posterior / total).sum(axis=0))
    residual = observed - np.average(observed, weights=1 / noise)
    log_evidence = (log_marginal + (np.log(noise) + residual**2 / noise) / 2).sum()
    shares: Floats = (posterior * _MIXED_VARIANCES / total).sum(axis=0)
    return shares if log_evidence > least_log_evidence else np.zeros(len(observed))
