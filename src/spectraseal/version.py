"""Version numbers."""

VERSION = "3.0.0"

# The engine is all that turns raw bytes into a result, and all the rules that judge a record. A release that
# changes either takes a new number. Records of earlier numbers go to the sealed releases in `releases/`.
ENGINE = 3

# Releases 1 and 2 did not say in the log which of them was writing. Release 2 can judge the records of both.
UNSTATED_ENGINE = 2
