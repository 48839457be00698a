"""Reaching Redis: one server, Sentinel or Cluster. Nothing here knows what an agent is."""
