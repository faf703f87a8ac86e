"""An analysis as a file, and as code that repeats it."""
