"""Made-up trips in town and on a motorway, where fuel changes which ones are worth taking."""

import numpy as np

WAIT_S = 240


def trips(count, seed=0):
    random = np.random.default_rng(seed)
    minutes = (5 + random.lognormal(2.3, 0.5, count)).round(1)
    on_motorway = random.random(count) < 0.3
    miles = (minutes / 60 * np.where(on_motorway, 50, 12) * random.uniform(0.8, 1.2, count)).round(
        1
    )
    return {
        "minutes": minutes,
        "miles": miles,
        "pay": ((2 + 0.3 * minutes + 0.4 * miles) * random.lognormal(0, 0.3, count)).round(2),
        "tolls": 2.5 * (on_motorway & (random.random(count) < 0.5)),
        "waited_s": np.full(count, WAIT_S),
    }


def as_csv(columns):
    """A column of None is left out."""
    kept = {name: column for name, column in columns.items() if column is not None}
    rows = [kept, *zip(*kept.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def earned(pay, minutes, taken):
    return 60 * pay[taken].sum() / (minutes[taken].sum() + len(pay) * WAIT_S / 60)
