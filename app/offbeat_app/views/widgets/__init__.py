"""The few controls that Panel lacks. Each has its script and style sheet beside it."""
