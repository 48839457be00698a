"""A made-up fleet, played through a live service."""
