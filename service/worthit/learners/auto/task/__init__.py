"""What will this task really pay, and how long will it really take? Start at `appraiser`."""
