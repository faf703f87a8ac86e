"""What happened at a strange place, and exactly from where to where.

Scorers tell roughly where to look. Here plain models of a fault are fitted to one channel there: a
stuck value, another swing of a cycle, more or less noise, or another level. If none fits, it is the
shape that differs.
"""
