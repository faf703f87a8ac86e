"""The few sizes and quantiles that all stages share. Calibration has the table of margins."""

CLEAR = 1.0
"""The strength that an ordinary series seldom reaches."""
STEP = 4
"""Each length of window is this many times the last, and this many windows hold each row."""
FEWEST, ENOUGH, LONG = 8, 32, 256
"""So many readings give a rough measure of a level or of noise, a fair one, and a sure one."""
SMALL_SAMPLE, SAMPLE = 1536, 8192
"""How many rows or windows a quantile is read from, and how many a model is fitted to."""
THIRD, QUARTER, TENTH, HUNDREDTH = 1 / 3, 0.25, 0.1, 0.01
SIGNIFICANT = 4
"""So many times the median size of Gaussian noise are 2.7 deviations."""
CLEARLY = 1.5
"""One size is clearly greater than another from this ratio on."""
NEGLIGIBLE, ROUNDING = 1e-3, 1e-9
"""Shares of a channel's usual range: what means nothing, and what is only arithmetic."""
FEW_CHANNELS, WIDEST_SPIKE = 12, 3
