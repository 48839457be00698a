"""A courier's whole day: several apps, add-on orders, bonuses, a battery and the way home."""
