"""What happened at a strange place, and exactly from where to where.

Scorers tell roughly where to look. Here plain models of a fault are fitted to one channel there: a
stuck value, another level, or more or less noise. If none fits, it is the shape that differs.
"""
