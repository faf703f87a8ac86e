"""How fast each method is beside a peer. Each module's `run(data)` yields its tables."""
