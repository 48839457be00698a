"""How each kind of record moves an agent's life and its learner."""
