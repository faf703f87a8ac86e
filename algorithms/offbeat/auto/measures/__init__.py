"""The ways in which Auto looks at a series. Each gives curves of strangeness."""
