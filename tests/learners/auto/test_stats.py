"""The small statistical tools, each against a plain model of itself."""

from random import Random

import numpy as np
import pytest

from worthit.learners.auto.stats import arrays
from worthit.learners.auto.stats.clip import AdaptiveClip
from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.stats.quarantine import Quarantine
from worthit.learners.auto.stats.regression import Regression
from worthit.learners.auto.tuning import USUAL_TUNING as TUNING

WIDTH = 6
KERNELS = np.array([np.ones((WIDTH, WIDTH)), np.eye(WIDTH)])
VARIANCES = [2.0, 0.5]


def samples(count):
    """Sparse rows of two pairs, with targets and weights."""
    random = Random(0)
    for _ in range(count):
        row = [(first + random.randrange(2), random.random(), random.random()) for first in (0, 3)]
        yield row, random.gauss(1, 1), random.uniform(0.5, 2)


def dense(row):
    vector = np.zeros(WIDTH)
    for index, *values in row:
        vector[index : index + 2] = values
    return vector


def fitted(values):
    regression = Regression.blank(KERNELS, VARIANCES)
    for value in values:
        regression.add(*value)
    regression.solve(KERNELS, TUNING)
    return regression


def test_a_sparse_regression_has_the_textbook_posterior():
    values = list(samples(30))
    rows, targets, weights = zip(*values, strict=True)
    design = np.array([dense(row) for row in rows])
    prior = np.tensordot(VARIANCES, KERNELS, axes=1)
    covariance = np.linalg.inv(np.linalg.inv(prior) + design.T * weights @ design)
    mean = covariance @ (design.T * weights @ targets)
    for row, vector in zip(rows, design, strict=True):
        expected = vector @ mean, vector @ covariance @ vector
        assert fitted(values).predict(row) == pytest.approx(expected)


def test_a_negative_weight_takes_a_value_back():
    *kept, (row, target, weight) = values = list(samples(10))
    assert fitted([*values, (row, target, -weight)]).mean == pytest.approx(fitted(kept).mean)


def test_process_noise_widens_the_posterior():
    regression, row = fitted(samples(200)), [(0, 0.5, 0.5)]
    _, variance = regression.predict(row)
    regression.add_process_noise(0.1 * np.eye(WIDTH))
    regression.solve(KERNELS, TUNING)
    assert regression.predict(row)[1] > 2 * variance


def test_a_symmetric_matrix_survives_being_stored():
    matrix = np.add.outer(np.arange(5.0), np.arange(5.0)) / 3
    stored = arrays.pack(arrays.Triangle.of(matrix))
    assert np.array_equal(arrays.unpack(arrays.Triangle, stored).matrix(), matrix)


def first_alarm(values):
    """How many values had come, and how far back the test puts the change."""
    cusum, batch = Cusum(), []
    for number, value in enumerate(values, 1):
        batch.append(value)
        if len(batch) >= cusum.batch:
            if ago := cusum.moved(batch, TUNING):
                return number, ago
            batch = []
    return None


def test_steady_noise_raises_no_alarm():
    random = Random(1)
    assert first_alarm(random.gauss(0, 0.2) for _ in range(20_000)) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_step_is_noticed_soon_and_dated(sign):
    random = Random(2)
    number, ago = first_alarm(random.gauss(sign * 0.3 * (n >= 500), 0.2) for n in range(600))
    assert 500 < number < 530
    assert number - sign * ago == pytest.approx(500, abs=2 * TUNING.batch)


def test_a_clip_that_gave_way_closes_again_once_the_tail_is_long_past():
    clip = AdaptiveClip()
    assert [clip.limit(10, 3, number, TUNING) for number in range(3)][-1] == 10
    assert clip.limit(10, 3, 5000, TUNING) == 3


def test_a_run_of_wild_values_is_kept_out_until_it_has_lasted():
    quarantine, last = Quarantine(), TUNING.lasting_run - 1
    assert not any(quarantine.admits(10.0, number, TUNING) for number in range(last))
    assert not quarantine.has_lasted(last - 1, TUNING)
    quarantine.admits(10.0, last, TUNING)
    assert quarantine.has_lasted(last, TUNING)


def test_values_in_a_second_unit_are_kept_out_however_often_they_come():
    quarantine, ratios = Quarantine(), [100.0, 20.0, 150.0, 90.0] * 20
    assert not any(quarantine.admits(ratio, 5 * n, TUNING) for n, ratio in enumerate(ratios))
