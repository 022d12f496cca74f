"""The two similarity scores as Moorthy and Sisco computed them.

The paper gives no formula. The program that the authors published with it does: each peak's square root is
taken first, and the roots are then summed at rounded masses. Their identity match factor has no m/z weight in
its cosine and keeps the smallest ions, so it runs lower than the product's, which follows Samokhin.
"""

from dataclasses import replace

import numpy as np

from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.spectra.spectrum import Floats
from spectraseal.validation.standards import Standards

_RANGE = (1, 999)
_MZ = np.arange(_RANGE[0], _RANGE[1] + 1)
_LEAST_PRODUCT = 1e-8  # of the four roots behind a ratio of ratios; the authors leave smaller ones out


def root_spectra(standards: Standards) -> Floats:
    """One row a spectrum, standard by standard. The root of each spectrum's largest peak is 1."""
    spectra = (spectrum for member in standards.members for spectrum in member.replicates)
    roots = [
        replace(spectrum, abundance=np.sqrt(spectrum.abundance / spectrum.abundance.max()))
        for spectrum in spectra
    ]
    return nominal_matrix(roots, _RANGE, 0.5)


def cosines(roots: Floats) -> Floats:
    return score_matrix("cosine", roots, roots, _MZ)


def identities(roots: Floats) -> Floats:
    """The squared cosine and the agreement of neighbouring ions' ratios, each weighted by its count of ions."""
    upper, lower = roots.T[1:], roots.T[:-1]
    products, present = upper * lower, (roots > 0).astype(np.float64)
    ratios = np.divide(upper, lower, out=np.ones_like(products), where=products > 0)
    agreement, pairs = np.zeros((2, len(roots), len(roots)))
    for row in range(len(roots)):
        own = np.flatnonzero(products[:, row])
        product, ratio, weight = products[own, row:], ratios[own, row:], _MZ[own].astype(np.float64)
        kept = product * product[:, :1] > _LEAST_PRODUCT
        folded = np.minimum(ratio, ratio[:, :1]) / np.maximum(ratio, ratio[:, :1])
        agreement[row, row:] = agreement[row:, row] = weight @ (folded * kept) / np.maximum(weight @ kept, 1)
        pairs[row, row:] = pairs[row:, row] = kept.sum(axis=0)
    shared = present @ present.T
    return np.asarray((pairs * agreement + shared * cosines(roots) ** 2) / np.maximum(pairs + shared, 1))
