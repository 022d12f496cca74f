"""Small simulated sets of standards."""

from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.studies.papers.concentration import idealised_alkane, simulate


def alkanes(carbons=(10, 11, 12, 14), injections=6, base_peak=400_000):
    return {f"C{n}": simulate(idealised_alkane(n), base_peak, injections, 9, n) for n in carbons}


def standards_of(groups, same=None, families=None):
    """`same` maps a standard to the one whose compound it repeats in another series."""
    same, families = same or {}, families or {}
    members = []
    for name, spectra in groups.items():
        compound, series = same.get(name, name), "second" if name in same else "first"
        members.append(Standard(name, name, tuple(spectra), compound, families.get(name, compound), series))
    return Standards(tuple(members), "simulated alkanes", simulated=True)
