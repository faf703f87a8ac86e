"""How often each method is right. Each module's `run(data)` yields its tables."""
