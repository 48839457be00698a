"""What a service's processes use, from Linux's /proc."""

import os
from contextlib import suppress
from pathlib import Path

# Places in /proc/PID/stat, counted from the field after the program's name.
GROUP, USER_TICKS, SYSTEM_TICKS = 2, 11, 12


def cpu_s(process_group: int) -> float:
    """The CPU time of a service's workers and their solvers. Its Redis is in another group."""
    ticks = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[GROUP]) == process_group:
                ticks += int(fields[USER_TICKS]) + int(fields[SYSTEM_TICKS])
    return ticks / os.sysconf("SC_CLK_TCK")
