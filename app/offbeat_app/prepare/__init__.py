"""From a `Table` to the series that is analysed."""
