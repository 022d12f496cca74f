"""The lab's running count of trials with a known answer: its blanks, standards and controls."""
