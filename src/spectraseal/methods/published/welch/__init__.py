"""The t-test at every m/z."""
