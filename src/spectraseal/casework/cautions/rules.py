"""Rules for cautions."""
