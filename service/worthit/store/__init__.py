"""Agents and groups in Redis."""
