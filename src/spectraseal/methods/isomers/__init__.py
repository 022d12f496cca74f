"""What else a peak could be: a library's look-alikes, the choice between a lab's isomer standards, unknowns."""
