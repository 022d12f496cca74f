"""One peer's deconvolution, for components.py. It imports nothing of ours, so a peer can have its own environment.

    python components_peers.py pymassspec|corems RUNS.npz

It prints JSON: the peer's version, its CPU seconds on the first run, and what each setting finds in the others.
"""

import contextlib
import io
import json
import sys
import time
import warnings
from importlib.metadata import version
from itertools import pairwise

import numpy as np


def pymassspec(times, scans, settings):
    """Its manual's pipeline: bin, smooth, take off the baseline, then Biller and Biemann with two filters."""
    from pyms.BillerBiemann import BillerBiemann, num_ions_threshold, rel_threshold
    from pyms.GCMS.Class import GCMS_data
    from pyms.IntensityMatrix import build_intensity_matrix_i
    from pyms.Noise.SavitzkyGolay import savitzky_golay
    from pyms.Spectrum import Scan
    from pyms.TopHat import tophat

    data = GCMS_data(
        (60 * times).tolist(), [Scan(mz.tolist(), abundance.tolist()) for mz, abundance in scans]
    )
    start = time.process_time()
    matrix = build_intensity_matrix_i(data)
    for index in range(matrix.size[1]):
        smooth = savitzky_golay(matrix.get_ic_at_index(index), window=5)
        matrix.set_ic_at_index(index, tophat(smooth, struct=min(len(times) // 2, 300)))
    for points, combined, percent in settings:
        peaks = num_ions_threshold(rel_threshold(BillerBiemann(matrix, points, combined), percent), 3, 450)
        found = [(peak.rt / 60, peak.mass_spectrum.mass_list, peak.mass_spectrum.mass_spec) for peak in peaks]
        yield time.process_time() - start, found


def corems(times, scans, settings):
    """Its GC-MS deconvolution, on spectra made as its own ANDI reader makes them."""
    from corems.encapsulation.constant import Labels
    from corems.encapsulation.factory.parameters import default_parameters
    from corems.mass_spectra.factory.GC_Class import GCMSBase
    from corems.mass_spectrum.factory.MassSpectrumClasses import MassSpecCentroidLowRes

    for distance, points, prominence in settings:
        run, given = GCMSBase(sys.argv[2]), default_parameters(sys.argv[2])
        for number, (mz, abundance) in enumerate(scans):
            given.update(rt=times[number], scan_number=number, label=Labels.gcms_centroid, polarity=1)
            peaks = {
                Labels.mz: np.ceil(mz - 0.649),
                Labels.abundance: abundance,
                Labels.rp: [1] * len(mz),
                Labels.s2n: None,
            }
            run.add_mass_spectrum(MassSpecCentroidLowRes(peaks, given))
        run.retention_time, run.scans_number = times, range(len(times))
        run.tic = np.array([abundance.sum() for _, abundance in scans])
        chosen = run.chromatogram_settings
        chosen.use_deconvolution, chosen.max_rt_distance = True, distance
        chosen.min_peak_datapoints, chosen.peak_max_prominence_percent = points, prominence
        start = time.process_time()
        run.process_chromatogram()
        found = [
            (peak.retention_time, peak.mass_spectrum.mz_exp, peak.mass_spectrum.abundance)
            for peak in run.gcpeaks
        ]
        yield time.process_time() - start, found


# The first of each is timed, and is near the peer's defaults. The others are tried so that it is seen at its best.
PEERS = {
    "pymassspec": (pymassspec, [(9, 2, 2), (3, 1, 0.1), (5, 1, 0.1), (5, 2, 0.1), (5, 3, 0.1)]),
    "corems": (corems, [(0.025, 5, 1), (0.01, 5, 1), (0.005, 5, 0.1)]),
}


def each_run(path):
    with np.load(path) as runs:
        for number in range(len(runs.files) // 4):
            times, offsets, mz, abundance = (
                runs[f"{name}{number}"] for name in ("times", "offsets", "mz", "abundance")
            )
            # Neither peer takes an empty scan.
            scans = [
                (np.sort(mz[a:b]), abundance[a:b][np.argsort(mz[a:b])]) if b > a else (mz[:1], np.ones(1))
                for a, b in pairwise(offsets)
            ]
            yield times, scans


def main():
    warnings.simplefilter("ignore")
    (peer, settings), runs, found = PEERS[sys.argv[1]], each_run(sys.argv[2]), []
    with contextlib.redirect_stdout(io.StringIO()):
        whole = next(runs)
        list(peer(whole[0][:200], whole[1][:200], settings[:1]))  # so that no import is timed
        seconds, listed = min((next(peer(*whole, settings)) for _ in range(3)), key=lambda trial: trial[0])
        for times, scans in runs:
            results = []
            with contextlib.suppress(Exception):  # a peer that fails on a run has found nothing more in it
                for _, peaks in peer(times, scans, settings):
                    results.append(
                        [(float(at), *(np.array(v, float).tolist() for v in values)) for at, *values in peaks]
                    )
            found.append(results + [[]] * (len(settings) - len(results)))
    timed = {"seconds": seconds, "listed": len(listed)}
    print(json.dumps({"version": version(sys.argv[1]), "found": found} | timed))


if __name__ == "__main__":
    main()
