"""What a group hands on to a newcomer. Start at `states`."""
