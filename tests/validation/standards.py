"""Small simulated sets of standards."""

from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.studies.concentration import idealised_alkane, simulate


def alkanes(carbons=(10, 11, 12, 14), injections=6, base_peak=400_000):
    return {f"C{n}": simulate(idealised_alkane(n), base_peak, injections, 9, n) for n in carbons}


def standards_of(groups, same=None):
    """`same` maps a standard to the one whose compound it repeats in another series."""
    compound = {name: (same or {}).get(name, name) for name in groups}
    members = (Standard(n, n, tuple(s), compound[n], compound[n]) for n, s in groups.items())
    return Standards(tuple(members), "simulated alkanes", simulated=True)
