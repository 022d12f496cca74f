"""From a whole GC-MS run to the peaks and spectra of its compounds.

A gas chromatograph lets a sample's compounds out one after another, and a mass spectrometer reads whatever is
coming out, a few times a second. The words that this package uses:

scan        One reading of every mass. It is a short list of (m/z, abundance) points.
ion         One mass, named by its m/z. A compound breaks into many ions, always in about the same ratios.
spectrum    Those ratios. Its tallest ion is the base peak.
trace       One ion's abundance from scan to scan. The sum of all traces is the total ion current.
peak        The hump that a compound makes in its ions' traces. Its top is the apex, at the retention time.
width       A peak's width at half its height, usually 2 to 15 scans.
tail, front A peak tails if it falls more slowly than it rose, and fronts if it rises more slowly.
component   One compound's peak and spectrum, after it has been parted from the peaks that overlap it.
threshold   The abundance below which the instrument stores nothing.
blank       A run of solvent alone, which shows what the instrument adds by itself.
"""
