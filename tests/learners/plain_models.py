"""The paper's formulas, written out plainly and worked from the whole history at each offer.

Nothing here is shared with the learners. Durations are in hours.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, log, sqrt
from statistics import fmean


def root(tasks, idle):
    """The zero of Σ(r − c·x)₊ − c·idle, for tasks (r, x). Exact when they are fractions."""
    c = 0
    while True:
        above = [(r, x) for r, x in tasks if r > c * x]
        better = sum(r for r, _ in above) / (idle + sum(x for _, x in above))
        if better <= c:
            return c
        c = better


@dataclass
class Algorithm1:
    tasks: list = field(default_factory=list)

    def offer(self, x, quote, mean_wait):
        x, quote = Fraction(x), Fraction(quote)
        self.tasks.append((quote, x))
        c = root(self.tasks, len(self.tasks) * Fraction(mean_wait))
        return quote >= c * x, float(c)


@dataclass
class Paper:
    rate: float
    horizon: float
    longest: float
    low: float
    high: float
    variance: float
    theory: bool = False

    @property
    def big_n(self):
        return max(self.rate * self.horizon, 2)

    @property
    def spread(self):
        return sqrt(self.variance + (self.high - self.low) ** 2 / 4)


class Algorithm2:
    def __init__(self, paper, holder_constant=1, beta=1, bins=None):
        self.p, self.beta = paper, beta
        best = paper.longest * holder_constant ** (2 / (2 * beta + 1))
        self.m = bins or ceil(best * (paper.rate * paper.horizon + 1) ** (1 / (2 * beta + 1)))
        self.h = paper.longest / self.m
        self.bias = holder_constant * self.h**beta
        self.offers, self.rewards, self.rejected = Counter(), defaultdict(list), set()

    def left_edge(self, x):
        return min(int(Fraction(x) * self.m / Fraction(self.p.longest)), self.m - 1) * self.h

    def eta(self, reports):
        confidence = log(self.m * self.p.big_n**2)
        noise = sqrt(self.p.variance + self.bias**2 / 4)
        return noise * sqrt(confidence / (2 * reports)) + self.bias

    def xi(self, n):
        p, kappa = self.p, 150 if self.p.theory else 0.5
        xi = 2 * p.rate * p.spread * sqrt(log(p.big_n**2) / n)
        scatter = max(sqrt(p.variance), (p.high - p.low) / 2)
        xi += kappa * p.rate * scatter * sqrt((log(n) + 1) / (self.h * n))
        if p.theory:
            xi += sqrt(8) * p.rate * self.bias / 2**self.beta + p.rate**2 * p.high * self.h
        return xi

    def estimate(self):
        live = [edge for edge, seen in self.rewards.items() if seen and edge not in self.rejected]
        tasks = [(self.offers[e] * fmean(self.rewards[e]), self.offers[e] * e) for e in live]
        return root(tasks, self.offers.total() / self.p.rate)

    def offer(self, x):
        n, edge = self.offers.total(), self.left_edge(x)
        lower = max(self.estimate() - self.xi(n), 0) if n else 0
        seen = self.rewards[edge]
        if seen and fmean(seen) + self.eta(len(seen)) < lower * edge:
            self.rejected.add(edge)
        self.offers[edge] += 1
        return edge not in self.rejected, lower

    def report(self, x, reward):
        self.rewards[self.left_edge(x)].append(reward)


class FiniteSupport(Algorithm2):
    def __init__(self, paper, support_size=None):
        super().__init__(paper)
        self.support_size = support_size

    @property
    def k(self):
        return self.support_size or len(self.offers)

    def left_edge(self, x):
        return x

    def eta(self, reports):
        return sqrt(self.p.variance) * sqrt(log(self.k * self.p.big_n**2) / (2 * reports))

    def xi(self, n):
        p = self.p
        return (
            2 * p.rate * p.spread * sqrt(log(p.big_n**2) / n)
            + p.rate * sqrt(p.variance) * sqrt(self.k / (2 * n))
            + 8 * p.rate * self.k * (p.high - p.low) / n
        )


class Algorithm3:
    """Accepts x ≥ s, with s among `cut_offs`. `sign` = −1 gives the mirror image, x ≤ s."""

    def __init__(self, paper, cut_offs, sign=1):
        self.p, self.sign, self.n, self.tasks = paper, sign, 0, []
        self.cut_offs = sorted(sign * s for s in cut_offs)

    def zeta(self):
        p, n = self.p, self.n
        k, delta = (1, 1 / p.big_n**2) if p.theory else (1 / 60, 1 / p.big_n)
        span, big_s = p.high - p.low, 2 * p.rate * p.horizon + 1
        width = p.spread + span * (p.rate * p.longest + 2) / sqrt(2)
        return k * (width * sqrt(log(2 * (big_s + 1) / delta) / (n - 1)) + p.rate * span / n)

    def time_and_pay(self, s):
        taken = [(x, y) for x, y in self.tasks if self.sign * x >= s]
        time = 1 / self.p.rate + sum(x for x, _ in taken) / self.n
        return time, sum(y for _, y in taken) / self.n / time

    def offer(self, x, reward):
        accept = self.sign * x >= self.cut_offs[0]
        self.n += 1
        if accept:
            self.tasks.append((x, reward))
        if self.n > 1:
            rules = [self.time_and_pay(s) for s in self.cut_offs]
            best = max(pay for _, pay in rules)
            fit = [(pay - best) * time + 2 * self.zeta() >= 0 for time, pay in rules]
            del self.cut_offs[: fit.index(True)]
        return accept
