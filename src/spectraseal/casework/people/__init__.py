"""The lab, its people and their keys."""
