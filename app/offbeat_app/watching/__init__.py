"""Text that grows, on its way to a `Monitor`."""
