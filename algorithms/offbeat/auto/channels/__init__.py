"""Auto on many channels at once: when did it go wrong, and in which one?"""
