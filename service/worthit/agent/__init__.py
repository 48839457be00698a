"""One agent's life: settings, waits, open tasks and reports. No I/O, no clock."""
