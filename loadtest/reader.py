"""How the log reader's time and memory grow: `python -m loadtest.reader`.

Each file is made up, and read in a fresh process, whose peak memory includes Python itself.
"""

import gzip
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Annotated, NamedTuple, TypeVar

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import typer

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.source import BLOCK_BYTES, MAX_BYTES
from worthit_tools.logs.reader import read_log

T = TypeVar("T")
TURNS = 5


class Trip(NamedTuple):
    start: datetime
    end: datetime
    seconds: int
    miles: float
    fare: float


def trips(count: int) -> Iterator[Trip]:
    random, start = Random(0), datetime(2020, 1, 1)
    for _ in range(count):
        start += timedelta(seconds=random.randrange(1, 120))
        seconds = 60 + round(random.lognormvariate(6.4, 0.6))
        miles = round(seconds / 300 * random.uniform(0.5, 1.5), 2)
        fare = round(3 + 2.2 * miles + random.random(), 2)
        yield Trip(start, start + timedelta(seconds=seconds), seconds, miles, fare)


def taxi_csv(path: Path, count: int) -> None:
    """ISO times, and a duration that is end minus start."""
    with path.open("w") as file:
        file.write("pickup,dropoff,passengers,distance,fare,tip,total,payment,from_zone,to_zone\n")
        for trip in trips(count):
            file.write(
                f"{trip.start},{trip.end},1,{trip.miles},{trip.fare},2.0,{trip.fare + 2:.2f},"
                "credit card,Upper Harbour North,Old Town South\n"
            )


def portal_csv(path: Path, count: int) -> None:
    """Wide rows, long ids, American dates and dollar signs."""
    with path.open("w") as file:
        file.write(
            "Trip ID,Taxi ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Trip Miles,Fare,"
            "Tips,Tolls,Trip Total,Company,Pickup Location,Dropoff Location\n"
        )
        for number, trip in enumerate(trips(count)):
            file.write(
                f'{number:040x},{number % 3000:0128x},"{trip.start:%m/%d/%Y %I:%M:%S %p}",'
                f'"{trip.end:%m/%d/%Y %I:%M:%S %p}",{trip.seconds},{trip.miles},${trip.fare:.2f},'
                f'$2.00,$0.00,${trip.fare + 2:.2f},"Example Cab Company",'
                '"POINT (-10.618868 50.890922)","POINT (-10.657233 50.885281)"\n'
            )


def platform_csv(path: Path, count: int) -> None:
    """Many drivers, the drive to the pickup, cancellations, and coordinates that never repeat."""
    random = Random(1)
    with path.open("w") as file:
        file.write(
            "driver_id,status,requested_at,trip_start,trip_end,base_fare,tip,earnings,"
            "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n"
        )
        for number, trip in enumerate(trips(count)):
            asked = trip.start - timedelta(seconds=random.randrange(60, 600))
            degrees = ",".join(f"{random.gauss(centre, 0.1):.6f}" for centre in (50, -10) * 2)
            file.write(
                f"d{number % 40},{'completed' if number % 23 else 'cancelled'},{asked},"
                f"{trip.start},{trip.end},{trip.fare},2.0,{trip.fare + 2:.2f},{degrees}\n"
            )


def european_csv(path: Path, count: int) -> None:
    """A Windows code page, semicolons, decimal commas and durations in words."""
    with path.open("w", encoding="cp1252", newline="\r\n") as file:
        file.write("Datum;Beginn;Dauer;Fahrpreis\n")
        for trip in trips(count):
            fare = f"{trip.fare:.2f} €".replace(".", ",")
            worded = "{} min {} s".format(*divmod(trip.seconds, 60))
            file.write(f"{trip.start:%d.%m.%Y;%H:%M:%S};{worded};{fare}\n")


def json_lines(path: Path, count: int) -> None:
    with path.open("w") as file:
        for trip in trips(count):
            file.write(
                f'{{"at": "{trip.start.isoformat()}Z", "duration_s": {trip.seconds}, '
                f'"distance": {trip.miles}, "reward": {trip.fare}}}\n'
            )


def json_array(path: Path, count: int) -> None:
    json_lines(path, count)
    path.write_text("[" + ",\n".join(path.read_text().splitlines()) + "]")


def gzipped_csv(path: Path, count: int) -> None:
    taxi_csv(path, count)
    path.write_bytes(gzip.compress(path.read_bytes(), compresslevel=1))


def parquet(path: Path, count: int) -> None:
    taxi_csv(path, count)
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(path), path)


def xlsx(path: Path, count: int) -> None:
    import openpyxl

    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.append(["Start", "End", "Miles", "Fare"])
    for trip in trips(count):
        sheet.append([trip.start, trip.end, trip.miles, trip.fare])
    workbook.save(path)


WRITERS = {
    writer.__name__: writer
    for writer in (
        taxi_csv,
        portal_csv,
        platform_csv,
        european_csv,
        gzipped_csv,
        json_lines,
        json_array,
        parquet,
        xlsx,
    )
}


def measure(path: Path) -> tuple[int, float, float, float]:
    """Tasks read, seconds on the clock, seconds of processor time, and peak megabytes."""
    began, began_cpu = time.perf_counter(), time.process_time()
    tasks = len(read_log(path, Hints()))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return tasks, time.perf_counter() - began, time.process_time() - began_cpu, megabytes


def measure_in(checkout: Path, path: Path) -> tuple[float, float]:
    """Processor seconds and peak megabytes, under a checkout's own code and environment."""
    code = "import sys, pathlib, loadtest.reader as r; print(*r.measure(pathlib.Path(sys.argv[1])))"
    command = [checkout / ".venv/bin/python", "-B", "-c", code, path]
    *_, cpu_s, megabytes = subprocess.check_output(command, cwd=checkout, text=True).split()
    return float(cpu_s), float(megabytes)


def compare(other: Path, path: Path) -> str:
    """This checkout's time and memory as shares of another's, each the best of runs in turn."""
    checkouts = (Path(__file__).resolve().parents[1], other.resolve())
    runs = [[measure_in(checkout, path) for checkout in checkouts] for _ in range(TURNS)]
    ours, theirs = np.min(runs, axis=0)
    return " {:.2f} | {:.2f} |".format(*ours / theirs)


def seconds_to_refuse(path: Path) -> float:
    began = time.perf_counter()
    try:
        read_log(path)
    except UserError as error:
        if "limit" in str(error):
            return time.perf_counter() - began
    raise AssertionError(f"{path} was not refused for its size")


def in_a_fresh_process(work: Callable[..., T], *arguments: object) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main(
    rows: Annotated[
        list[int] | None, typer.Option(help="Default: 100,000, 300,000, 1,000,000.")
    ] = None,
    form: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(WRITERS)}.")] = None,
    against: Annotated[
        Path | None, typer.Option(help="Another checkout, with a .venv, to compare with.")
    ] = None,
) -> None:
    """Print a table of the time and memory that reading takes."""
    names = ["Rows", "File, MB", "Seconds", "CPU seconds", "Peak MB"]
    names += ["CPU ratio", "Memory ratio"] if against else []
    print(f"| Form | {' | '.join(names)} |\n|---|{'--:|' * len(names)}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        for name in form or WRITERS:
            for count in rows or (100_000, 300_000, 1_000_000):
                in_a_fresh_process(WRITERS[name], path, count)
                tasks, seconds, cpu_s, megabytes = in_a_fresh_process(measure, path)
                size = path.stat().st_size / 1e6
                figures = f"{size:.0f} | {seconds:.2f} | {cpu_s:.2f} | {megabytes:.0f}"
                ratios = compare(against, path) if against else ""
                print(f"| {name} | {tasks:,} | {figures} |{ratios}", flush=True)
        with path.open("wb") as file:
            file.truncate(MAX_BYTES + 1)
        print(f"\nA file past the limit is refused in {seconds_to_refuse(path):.3f} s.")
        block = gzip.compress(b"900,12.5\n" * (BLOCK_BYTES // 9))
        path.write_bytes(block * (4 * MAX_BYTES // BLOCK_BYTES))
        print(f"A gzip of 4 times the limit is refused in {seconds_to_refuse(path):.2f} s.")


if __name__ == "__main__":
    typer.run(main)
