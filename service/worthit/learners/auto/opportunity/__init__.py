"""What the agent would earn meanwhile."""
