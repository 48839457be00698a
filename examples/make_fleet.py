"""Writes `made_up_fleet.csv`: a week of six drivers in a made-up town, who take every offer."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

HEADER = "Driver,Start,Minutes,Fare,From zone,To zone\n"
# For each zone, the mean wait in minutes after a drop-off there, and its share of the drop-offs.
ZONES = {"Centre": (3, 0.4), "Station": (4, 0.25), "Campus": (7, 0.2), "Hills": (35, 0.15)}
RUSH_HOURS = (17, 18)


def rows(
    drivers: int, days: int, seed: int, zones: dict[str, tuple[int, float]] = ZONES
) -> Iterator[str]:
    random, shares = Random(seed), [share for _, share in zones.values()]
    for day in range(days):
        for driver in range(drivers):
            now = datetime(2025, 5, 12, 12) + timedelta(days=day, minutes=random.uniform(0, 60))
            ends, here = now + timedelta(hours=9), next(iter(zones))
            while now < ends:
                (there,) = random.choices(list(zones), shares)
                minutes = round(random.lognormvariate(2.6, 0.4), 1)
                fare = (2 + 0.55 * minutes) * random.lognormvariate(0, 0.2)
                yield f"D{driver + 1},{now:%Y-%m-%d %H:%M:%S},{minutes},{fare:.2f},{here},{there}\n"
                now, here = now + timedelta(minutes=minutes), there
                mean_wait = zones[here][0] / (2 if now.hour in RUSH_HOURS else 1)
                now += timedelta(minutes=random.expovariate(1 / mean_wait))


if __name__ == "__main__":
    title = "Made-up trips from make_fleet.py. No real driver or town.\n"
    text = title + HEADER + "".join(rows(drivers=6, days=7, seed=0))
    Path(__file__).with_name("made_up_fleet.csv").write_text(text, encoding="utf-8")
