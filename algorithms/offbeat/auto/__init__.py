"""The detector that needs no tuning: many views of a series, put on one scale."""
