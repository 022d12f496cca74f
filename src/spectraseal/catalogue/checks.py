"""What the checks of a sequence can find.

The sequence records each finding as a `Problem`. A sample that is put on hold carries a `Note` of the same code,
and its case then has the caution `sample-held`.
"""

from spectraseal.catalogue.entry import Declared, Effect, UndeclaredCodeError, by_code

CHECKS = by_code(
    # Whether every injection is accounted for
    Declared(
        "run-unaccounted",
        Effect.STOPS_ENTRY,
        "A run in the folder has no row in the worklist.",
        "Give the run a row, or set it aside with a reason.",
    ),
    Declared(
        "run-missing",
        Effect.STOPS_ENTRY,
        "A row of the worklist has no run.",
        "Find the file, or set the row aside with a reason.",
    ),
    Declared(
        "run-unreadable",
        Effect.STOPS_ENTRY,
        "A run's file cannot be read.",
        "Copy the file from the instrument again, or set it aside with a reason.",
    ),
    Declared(
        "run-duplicated",
        Effect.STOPS_ENTRY,
        "Two files contain the same injection.",
        "Find the right file for that row, or set the copy aside.",
    ),
    Declared(
        "gap-in-numbers",
        Effect.RECORDED,
        "There is a gap in the files' numbers, so a run may be missing.",
        "Give each missing run a row. If its file is lost, set that row aside.",
        detail="A gap between a sample and its blank puts the sample on hold, as `blank-missing`.",
    ),
    Declared(
        "gap-in-time",
        Effect.RECORDED,
        "A pause between two runs was long enough for another injection.",
        "Check the instrument's log, and say what happened in the sample's `explanation` column.",
        detail="A pause between a sample and its blank puts the sample on hold, as `blank-missing`, unless it is "
        "explained.",
    ),
    Declared(
        "time-out-of-order",
        Effect.RECORDED,
        "The order of the runs' times is not the order of their files' numbers.",
        "Check the order against the instrument's log, and the instrument's clock.",
        detail="The runs are taken in the order of their times, unless by those times two runs would overlap. Then "
        "they are taken in the order of their numbers.",
    ),
    Declared(
        "run-unfinished", Effect.HOLDS, "A run stopped early.", "Inject again each item that was put on hold."
    ),
    Declared(
        "other-instrument",
        Effect.HOLDS,
        "A run is from a different instrument from the other runs.",
        "Set the run aside, and enter it with its own sequence.",
    ),
    Declared(
        "other-method",
        Effect.HOLDS_UNLESS_EXPLAINED,
        "A sample was acquired with a different GC-MS method from that of its blank, a control or a standard.",
        "Inject them all with the same method. If the difference cannot matter, say why in the "
        "sample's `explanation`.",
    ),
    Declared(
        "source-unknown",
        Effect.HOLDS_UNLESS_EXPLAINED,
        "A file does not name its instrument or GC-MS method, so a sample cannot be shown to have been run in the "
        "same way as its blank, control or standard.",
        "Use the instrument's own files for both, or say in the sample's `explanation` where the "
        "other file came from.",
    ),
    # Whether each run is what its row says
    Declared(
        "role-differs",
        Effect.HOLDS_UNLESS_EXPLAINED,
        "A run's file and its row in the worklist disagree on what was injected.",
        "Correct the row. If the run was misnamed at the instrument, say so in that row's `explanation`.",
        detail="For example, a run named as a control is entered as a blank or as an item. The "
        "samples that would have relied on that control are put on hold.",
    ),
    Declared(
        "item-undeclared",
        Effect.STOPS_ENTRY,
        "A run is named like an item, but its row does not give that case.",
        "Give the case in its row, or fill in the row's `explanation`.",
    ),
    Declared(
        "sample-name-differs",
        Effect.HOLDS_UNLESS_EXPLAINED,
        "The sample name in the file does not match the case and item in the worklist.",
        "Correct the row. If the name was mistyped at the instrument, say so in the row's `explanation`.",
    ),
    Declared(
        "vial-reused",
        Effect.HOLDS_UNLESS_EXPLAINED,
        "A sample's vial position was also used for something else.",
        "If the vial was changed, say so in the row's `explanation`.",
    ),
    Declared(
        "names-a-case",
        Effect.RECORDED,
        "The name of a blank, standard or control gives a case number.",
        "Keep case numbers out of those names, because other cases' bundles will show them.",
    ),
    # The standards
    Declared(
        "standard-missing",
        Effect.STOPS_ENTRY,
        "There is no usable run of a standard.",
        "Inject the standard, and add its run to the folder.",
    ),
    Declared(
        "standard-disagrees",
        Effect.STOPS_ENTRY,
        "A run of a standard does not agree with its other runs.",
        "Correct the row, give the peak's time, or set the wrong run aside.",
    ),
    Declared(
        "standard-in-doubt",
        Effect.STOPS_ENTRY,
        "It is not clear which peak in a standard's run is the standard.",
        "Give the standard's `time` in the worklist.",
        detail="For example, the run has two peaks that the blanks lack. The peak that was taken is also in every "
        "sample, at a similar size, so it may be an internal standard that the method does not name. This mistake is "
        "seen only in a sequence with three or more samples.",
    ),
    Declared(
        "standard-failed",
        Effect.RECORDED,
        "No peak was found in a run of a standard, so that run is not used.",
        "Check the vial, and the row's `time`.",
    ),
    Declared(
        "standard-lapsed",
        Effect.HOLDS,
        "The standard's run was too old, or the instrument had maintenance between that run and the sample's.",
        "Inject the standard and the item again.",
    ),
    # Quality control
    Declared(
        "internal-standard-moved",
        Effect.HOLDS,
        "The internal standard has moved in most of the runs, as it does when the column is trimmed.",
        "Define a new version of the method with the time that the message gives, have it approved, "
        "and enter the sequence under it. Until then, its samples can be entered only as set aside.",
    ),
    Declared(
        "internal-standard",
        Effect.HOLDS,
        "A run lacks the internal standard at its expected time.",
        "Prepare the solution again, and inject it.",
    ),
    Declared(
        "blank-missing",
        Effect.HOLDS,
        "No blank was injected just before the sample.",
        "Inject a blank, and then the item again.",
    ),
    Declared(
        "carry-over",
        Effect.HOLDS,
        "The blank before the sample contains a compound that is searched for.",
        "Inject blanks until one is clean, and then the item again.",
    ),
    Declared(
        "control-failed",
        Effect.HOLDS,
        "A control failed, because its compound was not detected.",
        "Find the cause, and inject again each item that was put on hold.",
        detail="A sample relies on the nearest controls before and after it.",
    ),
    Declared(
        "control-missing",
        Effect.HOLDS,
        "The method asks for a control before or after the sample, and there is none.",
        "Inject the item again, with the controls.",
    ),
    Declared(
        "tune-failed",
        Effect.HOLDS,
        "A tune report states a failure, and no tune passed between that failure and the sample's run.",
        "Give the report of the tune that then passed, with another `--tune`. If none did, tune and inject again.",
    ),
    Declared(
        "tune-not-current",
        Effect.HOLDS,
        "No tune is recorded, or the tune was too old when the sample was injected.",
        "Give the tune's report with `--tune`. If there was no tune, tune and inject the item again.",
    ),
    # What the analyst left out
    Declared(
        "control-set-aside",
        Effect.RECORDED,
        "A control that the sample would have relied on was set aside.",
        "The reviewer judges the reason, which the case's documents print.",
    ),
    Declared(
        "set-aside",
        Effect.HOLDS,
        "The run was set aside when its sequence was entered.",
        "Inject the item again.",
    ),
    Declared(
        "rejected", Effect.HOLDS, "The run was rejected after it was entered.", "Inject the item again."
    ),
)


def effect_of(code: str) -> Effect:
    if code not in CHECKS:
        raise UndeclaredCodeError(f"Declare the check '{code}' in spectraseal/catalogue/checks.py.")
    return CHECKS[code].effect


def stops_entry(code: str) -> bool:
    """Whether the problem would make the sequence's record wrong, or leaves no standard to search for."""
    return effect_of(code) is Effect.STOPS_ENTRY
