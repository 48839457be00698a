"""A made-up fleet in a made-up city, played through a live service."""
