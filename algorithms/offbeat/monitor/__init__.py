"""Auto for a series that grows: its stages, learning from the past alone."""
