"""Agilent .D folders."""
