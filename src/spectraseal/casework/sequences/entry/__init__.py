"""Record a checked sequence, and open its cases."""
