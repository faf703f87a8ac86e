"""JSON: records, JSON Lines, columns, and the replies of metrics services."""
