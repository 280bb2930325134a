"""``verify`` and what it needs. It imports only the model, so it shares no code with the solver."""
