"""Whole agents and groups as records that can leave one Redis and enter another."""

from worthit.store.backup.backup import RECORDS_PER_PAGE, Backup
from worthit.store.backup.records import Kind, Record, agent_state

__all__ = ["RECORDS_PER_PAGE", "Backup", "Kind", "Record", "agent_state"]
