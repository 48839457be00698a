"""Working without the service: what was last heard, a decision by it, and what is still to send."""
