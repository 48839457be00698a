"""What the agent is really doing, worked out from its calls. Advice is never taken for action."""
