"""The notes of a result, which are limitations that its reader must know. A note stops nothing."""

from spectraseal.catalogue.entry import Declared, Effect, by_code

_SAME_SERIES = "Inject the standard on the same instrument and day as the sample."
_SAME_WAY = "Take all the spectra from their runs in the same way."
_OWN_MODEL = "Fit a noise model on this instrument."


def _note(code: str, headline: str, remedy: str, lay: str = "") -> Declared:
    return Declared(code, Effect.NOTED, headline, remedy, lay=lay)


NOTES = by_code(
    # How the two sides were measured
    _note(
        "other-instrument",
        "The sample and the reference were measured on different instruments.",
        _SAME_SERIES,
        lay="A reference was measured on a different instrument from the item.",
    ),
    _note(
        "other-day",
        "The sample and the reference were measured on different days.",
        _SAME_SERIES,
        lay="A reference was measured on a different day from the item.",
    ),
    _note(
        "other-series",
        "The reference is from another day, tune or instrument.",
        _SAME_SERIES,
        lay="A reference was not measured together with the item.",
    ),
    _note(
        "library-reference",
        "The reference is a library spectrum.",
        "Inject a reference standard.",
        lay="A reference was a library spectrum, and not a standard that the laboratory ran.",
    ),
    _note(
        "series-unknown",
        "The files do not state both the instrument and the day.",
        "Use the instrument's own files, which state both.",
    ),
    _note("not-70-ev", "A spectrum was not taken at 70 eV.", "Acquire it again at 70 eV."),
    _note("extraction-differs", "The spectra were taken from their runs in different ways.", _SAME_WAY),
    _note(
        "range-cut",
        "Part of the method's mass range was not scanned for both spectra, so it was not compared.",
        "Scan the method's whole range.",
    ),
    _note(
        "base-peak-outside-range",
        "The largest ion lies outside the mass range that was compared.",
        "Widen the mass range.",
    ),
    _note(
        "scan-range-unknown",
        "A file states no scan range, so ions that count as absent may not have been scanned.",
        "Narrow the mass range to what was scanned for both spectra.",
    ),
    # The spectra and their replicates
    _note(
        "weak-spectrum",
        "A base peak is under the method's limit, which is 5,000 counts by default.",
        "Concentrate the extract and inject it again.",
        lay="A spectrum had a weak signal.",
    ),
    _note(
        "scaled-spectrum",
        "A spectrum was rescaled when it was exported, so the strength of its signal is unknown.",
        "Export it in counts, or use the raw run.",
    ),
    _note(
        "few-ions",
        "A spectrum has fewer than five ions.",
        "Check that it is a whole full-scan spectrum.",
        lay="A spectrum had very few fragments to compare.",
    ),
    _note(
        "spectrum-warning",
        "Reading a spectrum's file gave a warning.",
        "Read the warning, and export the file again if it is damaged.",
    ),
    _note(
        "single-injection",
        "The sample or the reference was injected only once.",
        "Inject replicates, if the method needs them.",
        lay="A comparison used a single injection of the item or of the reference, with no repeat.",
    ),
    _note(
        "same-spectrum-twice",
        "One spectrum was given twice.",
        "Replace the copy with a separate injection.",
        lay="One spectrum was used twice.",
    ),
    _note(
        "uneven-replicates",
        "The replicates differ more than twofold in total signal.",
        "Check the injector, and inject them again.",
    ),
    _note(
        "unlike-replicates",
        "Two replicates are unlike each other: their cosine similarity is under 0.9.",
        "Check that they are the same peak of one solution.",
        lay="Some repeat injections did not agree with each other.",
    ),
    _note("not-normal", "The replicates failed a check of normality.", "Look for an outlying injection."),
    _note(
        "normality-unchecked", "The replicates could not be checked for normality.", "Inject more replicates."
    ),
    _note(
        "peak-chosen",
        "Several peaks of the item were picked, and the result is for only one of them.",
        "Check that the right peak was chosen.",
    ),
    # Retention, blanks and the internal standard
    _note(
        "retention-differs",
        "The peak's retention time differs from the standard's.",
        "If the column has changed, inject the standard again.",
    ),
    _note(
        "retention-unchecked",
        "The retention times could not be compared.",
        "Use raw runs of one instrument and method.",
        lay="Some retention times could not be compared.",
    ),
    _note(
        "homologue-possible",
        "A homologue could give the same spectrum, and retention was not checked.",
        "Compare raw runs of one instrument and method, with a retention rule.",
        lay="A related compound could give the same spectrum as one that was compared.",
    ),
    _note(
        "peak-in-blank", "The same peak is in the blank.", "Inject a clean blank, and then the sample again."
    ),
    _note(
        "no-blank",
        "No blank was recorded.",
        "Add the blank that was injected just before the sample.",
        lay="A result has no blank (a run with no sample) to check for contamination.",
    ),
    _note("blank-unclear", "The blank could not be searched for the peak.", "Add the blank's whole run."),
    _note(
        "internal-standard-missing",
        "The run has no peak of the internal standard.",
        "Prepare the sample again, and inject it.",
    ),
    # The checks of a sequence
    _note(
        "checks-not-made",
        "The item's data were added by hand, so some checks of a sequence could not be made.",
        "Enter the whole sequence with `sequence enter`.",
        lay="Some data were added by hand, and so missed some of the routine quality checks.",
    ),
    _note(
        "controls-not-shown",
        "The method requires controls or a tune that are not on record for this item.",
        "Enter the whole sequence with `sequence enter`.",
    ),
    _note(
        "facts-not-stated",
        "The item's file does not state some of the facts that the checks compare.",
        "Use the instrument's own files in place of exports.",
    ),
    # The comparison tests
    _note(
        "tolerance-by-default",
        "No test was named, so the tolerance test was used.",
        "Name a test with `--method`, if you want another.",
    ),
    _note(
        "test-not-applied",
        "A supporting test could not be applied.",
        "Read its reason. It may need replicates or a noise model.",
    ),
    _note(
        "gross-difference",
        "The test found no difference between spectra that plainly differ.",
        "Treat the result as inconclusive, and check the noise model.",
    ),
    _note(
        "low-power",
        "The replicates vary so much that the t-test could have missed an extra ion as large as the base peak.",
        "Inject more replicates, or use the tolerance test.",
        lay="Some measurements varied so much that a large difference could have been missed.",
    ),
    _note(
        "unequal-amounts",
        "The injections differ more than twofold in amount, which the pca test does not allow for.",
        "Match the concentrations.",
    ),
    _note("blank-unchecked", "The 10% rule asks for a blank, and none was checked.", "Give a blank."),
    _note(
        "molecular-ion-unchecked",
        "The 10% rule did not check the molecular ion.",
        "Give the molecular ion's m/z with `--molecular-ion`.",
    ),
    _note(
        "ions-in-doubt",
        "Some ions differ, but another compound or the detector may explain that, so they did not count "
        "in full.",
        "Look at those ions. Dilute a saturated sample.",
    ),
    _note(
        "strong-tilt",
        "The difference between the spectra grows steadily with m/z, as it does after a change of tune.",
        "Check the tune, and inject the standard again.",
    ),
    _note(
        "library-tolerance",
        "The stated confidence does not apply to a library spectrum.",
        "Inject a reference standard.",
    ),
    _note(
        "rmp-unavailable",
        "The frequency table covers none of the ions, so there is no random-match probability.",
        "Use a table that covers the mass range.",
    ),
    _note(
        "table-incomplete",
        "The frequency table lacks some of the ions, which makes the random-match probability larger.",
        "Use a table that covers the mass range.",
    ),
    # The noise model
    _note("published-noise-model", "The noise model was published for another instrument.", _OWN_MODEL),
    _note(
        "noise-model-borrowed",
        "The noise model was not measured on this laboratory's instrument.",
        _OWN_MODEL,
        lay="The allowance for random variation (the noise model) was measured on another instrument.",
    ),
    _note(
        "noise-model-instrument",
        "The sample's files and the noise model's files name different instruments.",
        _OWN_MODEL,
    ),
    _note(
        "noise-model-overlap",
        "The noise model was fitted partly on a run that is also compared here.",
        "Fit the model on other runs.",
    ),
    _note(
        "control-failed",
        "The noise model failed its latest control check.",
        "Find the cause, and check the model again or fit a new one.",
        lay="The allowance for random variation (the noise model) had failed its latest check.",
    ),
    _note(
        "before-venting",
        "A run was acquired before the instrument was vented, but the noise model was measured afterwards.",
        "Inject the sample and the standard again.",
    ),
    _note(
        "fewer-injections-than-model",
        "The sample or the reference has fewer injections than the noise model assumes.",
        "Inject as many replicates as the model was fitted with.",
    ),
    _note(
        "outside-model-range",
        "A base peak is outside the range to which the noise model was fitted.",
        "Dilute or concentrate the sample, or fit the model over a wider range.",
    ),
    _note(
        "extraction-differs-from-model",
        "The spectra were taken from their runs in a different way from the noise model's spectra.",
        _SAME_WAY,
    ),
    _note(
        "threshold-differs",
        "The method and the noise model state different instrument thresholds.",
        "Correct the method, or fit the model again.",
    ),
    # The calibrated test
    _note(
        "shipped-calibration",
        "The calibration is the one that comes with spectraseal, from public spectra of another instrument.",
        "Fit a calibration to the laboratory's own standards.",
        lay="The statistical test was calibrated on another instrument.",
    ),
    _note(
        "calibrated-on-raw-runs",
        "The calibration that comes with spectraseal was not fitted to spectra from raw runs.",
        "Use the tolerance test for raw runs.",
    ),
    _note(
        "high-detection-limit",
        "The noise could hide a large ion.",
        "Inject more replicates, or a stronger solution.",
        lay="Some measurements varied so much that a large difference could have been missed.",
    ),
    _note(
        "copies-counted-once",
        "Some replicates are copies, and each was counted once.",
        "Replace the copies with separate injections.",
    ),
    _note(
        "noisier-than-calibration",
        "The replicates are noisier than any in the calibration.",
        "Check the instrument, or fit a calibration on it.",
    ),
    _note(
        "quieter-than-calibration",
        "The replicates are quieter than any in the calibration.",
        "Check that they are separate injections.",
    ),
    _note(
        "counts-outside-calibration",
        "A base peak is outside the calibration's range.",
        "Dilute or concentrate the sample.",
    ),
    _note(
        "amounts-outside-calibration",
        "The sample and the reference differ more in amount than the calibration's injections did.",
        "Match the concentrations.",
    ),
    _note(
        "binning-differs-from-calibration",
        "The mass range or the bin boundary is not the calibration's.",
        "Use the calibration's settings.",
    ),
    _note(
        "extraction-differs-from-calibration",
        "The spectra were taken from their runs in a different way from the calibration's spectra.",
        _SAME_WAY,
    ),
    _note(
        "series-tolerance-fitted",
        "The sample and the reference are from different series, so the wider tolerance that was fitted for that "
        "was used.",
        _SAME_SERIES,
    ),
    _note(
        "series-tolerance-default",
        "The sample and the reference are from different series, so a wider default tolerance was used.",
        _SAME_SERIES,
    ),
    _note(
        "noise-unknown",
        "There are no replicates with unscaled abundances to show the noise, so a fixed tolerance was used.",
        "Inject replicates, and export them in counts.",
    ),
    _note(
        "limit-extrapolated",
        "The confidence level is higher than the calibration can show.",
        "Lower the level, or calibrate on more compounds.",
    ),
    # Fitting a noise model, a calibration or tolerances
    _note(
        "small-fit", "The noise model rests on fewer than five groups of three injections.", "Add injections."
    ),
    _note(
        "unusual-slope",
        "The noise model's slope is not what an instrument usually gives.",
        "Check that each group contains injections of one solution.",
    ),
    _note(
        "mixed-extraction", "The spectra of the fit were taken from their runs in different ways.", _SAME_WAY
    ),
    _note("few-replicates", "There are fewer replicates than recommended.", "Add injections."),
    _note(
        "small-calibration", "The calibration rests on fewer compounds than recommended.", "Add compounds."
    ),
    _note(
        "series-not-fitted",
        "The tolerance for other days and tunes was not fitted.",
        "Add the same compounds from another day.",
    ),
    _note(
        "one-series",
        "The tolerances were fitted on one day's injections, and are too tight for routine work.",
        "Add injections of other days and amounts.",
    ),
    _note(
        "wider-than-shipped",
        "The injections vary more than spectraseal's default tolerances allow.",
        "Check the instrument before you use these tolerances.",
    ),
    # The error rates that a document quotes
    _note(
        "other-spectra",
        "The study's spectra were taken from their runs in a different way from this case's.",
        "Validate the method on the kind of spectra that casework uses.",
    ),
    _note(
        "other-study-failed",
        "The laboratory's own study of this method did not meet its criteria.",
        "Find the cause, and validate the method again.",
    ),
    _note(
        "shares-failed-runs",
        "The study shares runs with a study that failed.",
        "Validate the method on new runs.",
    ),
    _note(
        "earlier-bound",
        "The study's upper bounds were found by an earlier rule, which could understate them.",
        "Quote the present bounds, which the note gives.",
    ),
)
