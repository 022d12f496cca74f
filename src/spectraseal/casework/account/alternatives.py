"""What else a matching peak could be, and what is said of unknown peaks. Pure."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from spectraseal.casework.account.wording import brief, listed, minutes
from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.conclusions.kinds import UnknownPeak
from spectraseal.methods.isomers.results import LookAlike
from spectraseal.methods.isomers.unknowns import is_same_unknown, likely
from spectraseal.methods.survey.results import Candidate, Finding, ListedComponent, Survey
from spectraseal.methods.wording import first_few, percent

if TYPE_CHECKING:
    from spectraseal.casework.sequences.views import SequenceRun, SequenceView

NOT_CONSIDERED = "Isomers were not considered, since no library was searched for them."
_SAMPLES_NAMED = 20  # of those in a sequence that have the same unknown peak
IONS_NAMED = 4  # of a peak's largest ions
_LONGEST_NAME = 200  # characters. Isomers' systematic names may differ only at their ends


def names_of(compounds: Sequence[LookAlike]) -> str:
    """List compounds. Chemical names contain commas, so three or more are separated by semicolons."""
    *rest, last = (brief(compound.name, _LONGEST_NAME) for compound in compounds)
    return f"{'; '.join(rest)}{';' * (len(rest) > 1)} and {last}" if rest else last


def not_ruled_out(standard: str, compounds: Sequence[LookAlike]) -> str:
    """Say that these look-alikes of a standard were not ruled out. This is empty if there are none."""
    if not compounds:
        return ""
    names, name, several = names_of(compounds), brief(standard), len(compounds) > 1
    if all(compound.isomer for compound in compounds):
        relation = f"isomers of {name}" if several else f"an isomer of {name}"
    else:
        relation = f"which this method could mistake for {name}"
    return f"{names}, {relation}, {'were' if several else 'was'} not ruled out."


def of_matches(matches: Sequence[ItemFinding]) -> Iterator[str]:
    """Tell the customer which look-alikes were not ruled out or were set aside, or that none were considered."""
    yield from filter(None, (not_ruled_out(match.standard, match.not_ruled_out) for match in matches))
    if any(match.not_ruled_out for match in matches):
        yield "Compounds that are so alike can differ in their legal status."
    for match in matches:
        compounds = match.look_alikes.compounds if match.look_alikes else ()
        if aside := [compound for compound in compounds if compound.status == "set-aside"]:
            yield (
                f"This method could mistake {names_of(aside)} for {brief(match.standard)}. The quality manager "
                "set that possibility aside, for a reason that is on record."
            )
    if lacking := [brief(match.standard) for match in matches if match.look_alikes is None]:
        some = f"Isomers of {listed(lacking)} were not considered, since no library was searched for them."
        yield NOT_CONSIDERED if len(lacking) == len(matches) else some


def what_else_could_match(found: ItemFinding) -> str:
    """For an expert, list each look-alike of a matching peak, and say what became of it."""
    look_alikes = found.look_alikes
    compounds = {compound.name: compound for compound in look_alikes.compounds} if look_alikes else {}
    compounds |= {compound.name: compound for compound in found.not_ruled_out}
    texts = [
        f"{brief(name, _LONGEST_NAME)}: {compound.state.rstrip('.')}." for name, compound in compounds.items()
    ]
    if look_alikes is None:
        return " ".join([*texts, NOT_CONSIDERED])
    texts = texts or [
        "The library contains no other compound that this method could mistake for the standard."
    ]
    if compounds and not look_alikes.recognised:
        texts.append(
            "The library has no entry under the standard’s name, so one of these may be the standard itself."
        )
    return " ".join([*texts, "Compounds that the library lacks were not considered."])


def unknown_headline(peaks: Sequence[UnknownPeak], subject: str, *, further: bool) -> str:
    """Word the unknown peaks for a headline, in which `subject` is such as "Item 1 contains".

    `further` means that the headline has already named something in the item.
    """
    texts: list[str] = []
    unnamed = [peak for peak in peaks if not peak.tentative]
    for group in filter(None, (*([peak] for peak in peaks if peak.tentative), unnamed)):
        *others, last = (percent(peak.share) for peak in group)
        share = f"give {', '.join(others)} and {last}" if others else f"gives {last}"
        result = f"{'were' if others else 'was'} not identified"
        if name := group[0].tentative:
            result = f"may be {brief(name, _LONGEST_NAME)} (tentative: no standard was run)"
        if further or texts:
            which = f"{len(group)} further compounds" if others else "A further compound"
            texts.append(f"{which}, which {share} of the signal, {result}.")
        elif others:
            texts.append(f"{subject} {len(group)} compounds that {result}. They {share} of the signal.")
        else:
            texts.append(f"{subject} a compound that {result}. It {share} of the signal.")
    return " ".join(texts)


def unknown_details(peaks: Sequence[UnknownPeak]) -> str:
    if not peaks:
        return ""
    times = listed(minutes(peak.retention_time) for peak in peaks)
    subject = f"peaks at {times} min match" if len(peaks) > 1 else f"peak at {times} min matches"
    text = f"The unknown {subject} none of the standards. A share of the signal is not a share by weight."
    tentative = " A tentative name is the analyst’s reading of the spectrum, and is not an identification."
    return text + tentative * any(peak.tentative for peak in peaks)


def same_peak(time: str, standards: Sequence[str]) -> str:
    """Say that the peak which left these standards inconclusive is the unknown peak at this time."""
    return (
        f"The inconclusive result for {listed(standards)} is about the unknown peak at {time} min, and not about a "
        "separate peak."
    )


def unknown_for_the_bench(peak: ListedComponent, survey: Survey | None, tentative: str | None = None) -> str:
    """Describe an unknown peak with the library's suggestions, which a customer sees only if the analyst adopts one.

    With the `survey` of its run, this also says which inconclusive findings are about the same peak.
    """
    time, share = minutes(peak.retention_time), percent(peak.area_percent / 100)
    named = f", tentatively named {tentative}" if tentative else ""
    texts = [f"Unknown peak at {time} min, with {share} of the signal{named}."]
    findings = [finding for finding in survey.findings if finding.result == "inconclusive"] if survey else []
    if standards := [finding.compound for finding in findings if finding.component == peak.number]:
        texts.append(same_peak(time, standards))
    ions = f"The peak's main ions are m/z {', '.join(map(str, peak.mz[:IONS_NAMED]))}."
    if candidates := likely(peak):
        texts.append(f"Library candidates: {'; '.join(map(scored, candidates))}.")
    elif peak.candidates:
        texts.append(f"The library has nothing close; its best is {scored(peak.candidates[0])}. {ions}")
    else:
        texts.append(f"No library was searched. {ions}")
    return " ".join(texts)


def scored(candidate: Candidate) -> str:
    return f"{candidate.name} ({candidate.score:.2f})"


def with_look_alikes(reason: str, found: Finding | ItemFinding) -> str:
    """Add to a finding's reason the look-alikes that were not ruled out, for the lab's own screens."""
    if found.result != "detected" or not found.not_ruled_out:
        return reason
    return f"{reason} Not ruled out: {names_of(found.not_ruled_out)}."


def unknowns_in_sequence(view: "SequenceView", run: "SequenceRun") -> Iterator[str]:
    """Describe a run's unknown peaks. Only the lab's own screens may show this, because it names other cases."""
    for peak in run.unknowns:
        others = [f"{other.case} item {other.item}" for other in view.holding(peak, run)]
        elsewhere = f" The same unknown peak is in {first_few(others, _SAMPLES_NAMED)}." * bool(others)
        yield unknown_for_the_bench(peak, run.searched) + elsewhere


class FlaggedUnknown(NamedTuple):
    run: "SequenceRun"
    text: str
    is_first: bool  # the first sample with an unknown peak describes it, and later samples refer to that one


def flagged_unknowns(view: "SequenceView") -> Iterator[FlaggedUnknown]:
    described: list[tuple[ListedComponent, str]] = []
    for run in view.runs:
        sample = f"{run.case} item {run.item}"
        for peak, text in zip(run.unknowns, unknowns_in_sequence(view, run), strict=True):
            if first := next((where for other, where in described if is_same_unknown(peak, other)), None):
                share = percent(peak.area_percent / 100)
                yield FlaggedUnknown(
                    run, f"{sample}: The same unknown peak as in {first}, with {share} of the signal.", False
                )
            else:
                described.append((peak, sample))
                yield FlaggedUnknown(run, f"{sample}: {text}", True)


def of_sequence(view: "SequenceView") -> Iterator[str]:
    """For the terminal, describe each unknown peak and look-alike once, however many samples have it."""
    yield from (flag.text for flag in flagged_unknowns(view) if flag.is_first)
    surveys = (run.searched for run in view.runs if run.role == "sample" and run.searched)
    matches = [finding for survey in surveys for finding in survey.findings if finding.result == "detected"]
    yield from dict.fromkeys(
        filter(None, (not_ruled_out(match.compound, match.not_ruled_out) for match in matches))
    )
    if any(match.look_alikes is None for match in matches):
        yield NOT_CONSIDERED
