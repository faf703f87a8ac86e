"""The series under its shading, the score lanes and the overview, on one x axis.

These are drawn with Bokeh directly: figures are built once, and only their data is swapped.
"""
