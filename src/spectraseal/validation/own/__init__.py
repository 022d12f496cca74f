"""A lab's own error-rate study."""
