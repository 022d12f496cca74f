"""Was a sample run under the same conditions as its blank, controls and standards?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.injected import USED, Injected, Problems, read_with_role
from spectraseal.chromatography.components.finding import find_components
from spectraseal.methods.base import Note
from spectraseal.methods.retention import InternalStandard
from spectraseal.methods.survey.standards import find_internal_standard
from spectraseal.spectra.acquisition import Acquisition, names_differ
from spectraseal.spectra.spectrum import Landmark

# How far from its set time a moved internal standard is searched for, as a share of that time. It only chooses a
# message, and was set wide enough for a column that has lost a fifth of its length.
_FURTHEST_MOVE = 0.25
_SAME_MOVE = 0.01  # of the time: the peaks of different runs must agree this well, as in the retention rule

SAMPLE_NAME, VIAL = "sample name", "vial"  # two of the facts that `unstated` can name


def check_internal_standards(
    injections: Sequence[Injected], named: InternalStandard | None, problems: Problems
) -> None:
    """If it has moved in every run, as it does when the column is trimmed, that is one problem and not many."""
    if named is None:
        return
    runs = [injection for injection in read_with_role(injections, *USED) if injection.outline is not None]
    lacking = [
        each for each in runs if (run := each.run) is not None and not find_internal_standard(run, named)
    ]
    # A shift close to the window's edge leaves a few runs inside it.
    moved = _moved_to(lacking, named) if len(lacking) > 1 and 2 * len(lacking) > len(runs) else None
    if moved is None:
        text = f"The run lacks {named.describe()}, or has it more than {named.window:g} min away."
        for injection in lacking:
            problems.fault(injection, "internal-standard", text)
        return
    option = f"{f'{named.name}:' * bool(named.name)}{moved.base_mz}@{moved.time:.2f}"
    text = (
        f"The method expects {named.describe()}, but these runs have such a peak at {moved.time:.2f} min "
        f"({moved.time / named.time - 1:+.1%}). If the column was trimmed or changed, the method needs a new "
        f'version with --internal-standard "{option}".'
    )
    note = Note(code="internal-standard-moved", text=text)
    problems.add(note.code, "", note.text)
    for injection in lacking:
        injection.faults.append(note)
    for sample in read_with_role(lacking, "sample"):
        problems.hold(sample, None, note)


def _moved_to(lacking: Sequence[Injected], named: InternalStandard) -> Landmark | None:
    """The peak that most of these runs share, and that a wider window would take for the internal standard."""
    wide = named.model_copy(update={"window": _FURTHEST_MOVE * named.time})
    peaks = []
    for injection in lacking:
        components = find_components(injection.run) if injection.run is not None else ()
        landmarks = components[0].spectrum.landmarks if components else ()
        time = wide.time_in(landmarks)
        peaks += [landmark for landmark in landmarks if landmark.time == time][:1]
    for candidate in peaks:
        agreeing = sorted(
            peak for peak in peaks if abs(peak.time - candidate.time) <= _SAME_MOVE * candidate.time
        )
        if 2 * len(agreeing) > len(lacking):
            return agreeing[len(agreeing) // 2]
    return None


def check_sources(sample: Injected, searched: Sequence[Reference], bench: Bench, problems: Problems) -> None:
    """A file that names no instrument or method is not thereby from the same one as a file that does."""
    differing: dict[tuple[str, str], list[str]] = defaultdict(list)
    own = sample.acquisition
    for description, acquisition in _relied_on(sample, searched, bench):
        for code, fact in source_faults(own, acquisition):
            differing[code, fact].append(description)
    for (code, fact), descriptions in differing.items():
        first, *more = dict.fromkeys(descriptions)
        problems.doubt(
            sample, code, f"{fact.format(other=first)}{' The same is true of other runs.' * bool(more)}"
        )


def _relied_on(
    sample: Injected, searched: Sequence[Reference], bench: Bench
) -> Iterator[tuple[str, Acquisition]]:
    for run in filter(None, (sample.blank, *sample.controls)):
        yield f"its {run.role} (injection {run.position})", run.acquisition
    by_file: dict[str, Acquisition] = {}  # many standards share a vial
    for reference in searched:
        for peak in reference.runs:
            if (file := peak.files[0].sha256) not in by_file:
                by_file[file] = bench.reader.outline(peak).acquisition
            yield f"the standard {reference.compound}", by_file[file]


def source_faults(sample: Acquisition, other: Acquisition) -> Iterator[tuple[str, str]]:
    """Each is a code and a sentence, in which {other} stands for the other run."""
    if names_differ(sample.method, other.method):
        yield "other-method", "It was acquired with another GC-MS method than {other}."
    for what, own, theirs in (
        ("instrument", sample.instrument, other.instrument),
        ("GC-MS method", sample.method, other.method),
    ):
        if theirs and not own:
            yield "source-unknown", f"Its file names no {what}, though the file of {{other}} does."
        elif own and not theirs:
            yield "source-unknown", f"The file of {{other}} names no {what}, though this sample's file does."


def unstated(acquisition: Acquisition) -> list[str]:
    """The facts that a check needs and the run's file does not give."""
    facts = {
        SAMPLE_NAME: acquisition.sample,
        "instrument": acquisition.instrument,
        "GC-MS method": acquisition.method,
        "time of injection": acquisition.acquired,
        VIAL: acquisition.vial,
    }
    return [fact for fact, value in facts.items() if not value]
