"""The reports of the validation suite and of a lab's own study."""
