"""The parts of a warm start: a log as lessons, and which of them an agent still lacks."""
