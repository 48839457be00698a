"""What the store holds up to: oversized input, memory, resharding and an upgrade."""
