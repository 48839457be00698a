"""The fault run's command line."""

import signal
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from loadtest.faults.checker import Breach
from loadtest.faults.run import Plan, Result, run

FINDINGS_SHOWN = 10


def main(
    operations: Annotated[
        int,
        Option(min=500, max=1_000_000, help="Calls to make, not counting repeats."),
    ] = Plan.operations,
    rounds: Annotated[
        int, Option(min=1, max=100, help="How often each fault comes.")
    ] = Plan.rounds,
    largest_batch: Annotated[
        int, Option(min=1, max=1000, help="Larger batches make a long run shorter.")
    ] = Plan.largest_batch,
    seed: int = Plan.seed,
    failover: Annotated[
        bool, Option(help="Give each master a replica, wait for it, and also split the network.")
    ] = Plan.failover,
    deduplication: Annotated[
        bool, Option(help="Without it, the checker should fail.")
    ] = Plan.deduplication,
    binary: Annotated[
        Path | None,
        Option(exists=True, help="A redis-server to use instead of the bundled Valkey."),
    ] = Plan.binary,
    time_limit_s: Annotated[float, Option(min=1, max=4 * 3600)] = Plan.time_limit_s,
) -> None:
    """Break a service and its Redis on loopback under load, and check that every answer holds."""
    # So that the servers are stopped on the way out.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    plan = Plan(
        operations,
        rounds,
        largest_batch=largest_batch,
        seed=seed,
        failover=failover,
        deduplication=deduplication,
        binary=binary and binary.absolute(),
        time_limit_s=time_limit_s,
    )
    with tempfile.TemporaryDirectory(prefix="worthit-faults-") as folder:
        try:
            result = run(plan, Path(folder), say=lambda line: print(line, file=sys.stderr))
        except TimeoutError as error:
            sys.exit(f"unfinished: {error}")
    _show(result)
    sys.exit(1 if result.findings else 0)


def _show(result: Result) -> None:
    breaches = Counter(finding.breach for finding in result.findings)
    rows = {
        "seconds": round(result.elapsed_s),
        **result.ledger.counts,
        **dict(sorted(result.faults.items())),
        **{breach.value: breaches[breach] for breach in Breach},
    }
    for name, count in rows.items():
        print(f"{name.replace('_', ' '):<20}{count:>9,}")
    for breach, detail in result.findings[:FINDINGS_SHOWN]:
        print(f"{breach}: {detail}")
    print("FAILED" if result.findings else "passed")


if __name__ == "__main__":
    typer.run(main)
