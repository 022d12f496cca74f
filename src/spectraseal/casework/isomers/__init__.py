"""What else a peak could be, in a lab: look-alikes set aside, unknown peaks, and a new standard in old runs."""
