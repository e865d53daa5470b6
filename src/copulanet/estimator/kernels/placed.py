"""A variable's samples on the latent axis: a 2-D array with these rows and a column a sample."""

# A sample is the interval (LOWER, UPPER], of probability CHANCE and mean SCORE; or a point, where
# the two ends are equal. USED is 1, or 0 for a missing sample and for padding.
# VARIANCE is -1 for those, and for an interval that is too wide for `moments`.
LOWER, UPPER, CHANCE, USED, SCORE, VARIANCE = range(6)
PLAIN_ROWS = 6
# With covariates: the probability BELOW the interval; whether the sample DEPARTS from the
# commonest value; and where that is very common, the score as a JUMP that has the chance RARE.
BELOW, DEPARTS, RARE, JUMP = range(6, 10)
ADJUSTED_ROWS = 10
