"""What else a matching peak could be, and the peaks that match nothing, in words. Pure."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from spectraseal.casework.account.wording import brief, listed
from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.conclusions.kinds import UnknownPeak
from spectraseal.methods.isomers.results import LookAlike
from spectraseal.methods.isomers.unknowns import is_same_unknown, likely
from spectraseal.methods.survey.results import Finding, ListedComponent
from spectraseal.methods.wording import first_few, percent

if TYPE_CHECKING:
    from spectraseal.casework.sequences.views import SequenceRun, SequenceView

NOT_CONSIDERED = "Isomers were not considered, since no library was searched for them."
_SAMPLES_NAMED = 20
_LONGEST_NAME = 200  # characters. Isomers' systematic names may differ only at their ends


def names_of(compounds: Sequence[LookAlike]) -> str:
    """Chemical names hold commas, so three or more are parted by semicolons."""
    *rest, last = (brief(compound.name, _LONGEST_NAME) for compound in compounds)
    return f"{'; '.join(rest)}{';' * (len(rest) > 1)} and {last}" if rest else last


def not_ruled_out(standard: str, compounds: Sequence[LookAlike]) -> str:
    """Empty where there are none."""
    if not compounds:
        return ""
    names, name, several = names_of(compounds), brief(standard), len(compounds) > 1
    if all(compound.isomer for compound in compounds):
        relation = f"isomers of {name}" if several else f"an isomer of {name}"
    else:
        relation = f"which this method could take for {name}"
    return f"{names}, {relation}, {'were' if several else 'was'} not ruled out."


def of_matches(matches: Sequence[ItemFinding]) -> Iterator[str]:
    """For the customer: which look-alikes are not ruled out or were set aside, or that none were considered."""
    yield from filter(None, (not_ruled_out(match.standard, match.not_ruled_out) for match in matches))
    if any(match.not_ruled_out for match in matches):
        yield "Compounds that are so alike can differ in their legal status."
    for match in matches:
        compounds = match.look_alikes.compounds if match.look_alikes else ()
        if aside := [compound for compound in compounds if compound.status == "set-aside"]:
            yield (
                f"The quality manager set aside {names_of(aside)} as a possible alternative to "
                f"{brief(match.standard)}, with the reason on record."
            )
    if lacking := [brief(match.standard) for match in matches if match.look_alikes is None]:
        some = f"Isomers of {listed(lacking)} were not considered, since no library was searched for them."
        yield NOT_CONSIDERED if len(lacking) == len(matches) else some


def what_else_could_match(found: ItemFinding) -> str:
    """For an expert: each of a match's look-alikes, with what became of it."""
    look_alikes = found.look_alikes
    compounds = {compound.name: compound for compound in look_alikes.compounds} if look_alikes else {}
    compounds |= {compound.name: compound for compound in found.not_ruled_out}
    texts = [
        f"{brief(name, _LONGEST_NAME)}: {compound.state.rstrip('.')}." for name, compound in compounds.items()
    ]
    if look_alikes is None:
        return " ".join([*texts, NOT_CONSIDERED])
    texts = texts or ["The library contains no other compound that this method could take for the standard."]
    if compounds and not look_alikes.recognised:
        texts.append(
            "The library has no entry under the standard’s name, so one of these may be the standard itself."
        )
    return " ".join([*texts, "Compounds that the library lacks were not considered."])


def unknown_headline(peaks: Sequence[UnknownPeak], subject: str, *, further: bool) -> str:
    """`subject` is such as "Item 1 contains". With `further`, something else has already been said of the item."""
    texts: list[str] = []
    unnamed = [peak for peak in peaks if not peak.tentative]
    for group in (*([peak] for peak in peaks if peak.tentative), *([unnamed] if unnamed else [])):
        *others, last = (percent(peak.share) for peak in group)
        share = (
            f"give {', '.join(others)} and {last} of the signal" if others else f"gives {last} of the signal"
        )
        result = f"{'were' if others else 'was'} not identified"
        if name := group[0].tentative:
            result = f"may be {brief(name, _LONGEST_NAME)} (tentative: no standard was run)"
        if further or texts:
            texts.append(
                f"{f'{len(group)} further substances' if others else 'A further substance'}, which {share}, {result}."
            )
        elif others:
            texts.append(f"{subject} {len(group)} substances that {result}. They {share}.")
        else:
            texts.append(f"{subject} a substance that {result}. It {share}.")
    return " ".join(texts)


def unknown_details(peaks: Sequence[UnknownPeak]) -> str:
    if not peaks:
        return ""
    times = listed(f"{peak.retention_time:.2f}" for peak in peaks)
    subject = f"peaks at {times} min match" if len(peaks) > 1 else f"peak at {times} min matches"
    text = f"The {subject} none of the standards. A share of the signal is not a share by weight."
    tentative = " A tentative name is the analyst’s reading of the spectrum, and is not an identification."
    return text + tentative * any(peak.tentative for peak in peaks)


def unknown_for_the_bench(peak: ListedComponent, tentative: str | None = None) -> str:
    """With what the library suggests, which a customer is told only if the analyst adopts it."""
    text = f"Unknown peak at {peak.retention_time:.2f} min, with {percent(peak.area_percent / 100)} of the signal"
    text += f", tentatively named {tentative}." if tentative else "."
    ions = f"Its main ions are m/z {', '.join(map(str, peak.mz[:4]))}."
    if candidates := likely(peak):
        return (
            f"{text} Library candidates: {'; '.join(f'{hit.name} ({hit.score:.2f})' for hit in candidates)}."
        )
    if peak.candidates:
        best = peak.candidates[0]
        return f"{text} The library has nothing close; its best is {best.name} ({best.score:.2f}). {ions}"
    return f"{text} No library was searched. {ions}"


def with_look_alikes(reason: str, found: Finding | ItemFinding) -> str:
    """A finding's reason, for the lab's screens."""
    if found.result != "detected" or not found.not_ruled_out:
        return reason
    return f"{reason} Not ruled out: {names_of(found.not_ruled_out)}."


def unknowns_in_sequence(view: "SequenceView", run: "SequenceRun") -> Iterator[str]:
    """For the lab's screens only, since it names the samples of other cases."""
    for peak in run.unknowns:
        others = [f"{other.case} item {other.item}" for other in view.holding(peak, run)]
        elsewhere = f" The same unknown is in {first_few(others, _SAMPLES_NAMED)}." * bool(others)
        yield unknown_for_the_bench(peak) + elsewhere


class FlaggedUnknown(NamedTuple):
    run: "SequenceRun"
    text: str
    is_first: bool  # the first sample with an unknown describes it, and later samples refer to that one


def flagged_unknowns(view: "SequenceView") -> Iterator[FlaggedUnknown]:
    described: list[tuple[ListedComponent, str]] = []
    for run in view.runs:
        sample = f"{run.case} item {run.item}"
        for peak, text in zip(run.unknowns, unknowns_in_sequence(view, run), strict=True):
            if first := next((where for other, where in described if is_same_unknown(peak, other)), None):
                share = percent(peak.area_percent / 100)
                yield FlaggedUnknown(run, f"{sample}: As in {first}, with {share} of the signal.", False)
            else:
                described.append((peak, sample))
                yield FlaggedUnknown(run, f"{sample}: {text}", True)


def of_sequence(view: "SequenceView") -> Iterator[str]:
    """For the terminal: each unknown and each standard's look-alikes once, however many samples have them."""
    yield from (flag.text for flag in flagged_unknowns(view) if flag.is_first)
    surveys = (run.survey for run in view.runs if run.role == "sample" and run.survey)
    matches = [finding for survey in surveys for finding in survey.findings if finding.result == "detected"]
    yield from dict.fromkeys(
        filter(None, (not_ruled_out(match.compound, match.not_ruled_out) for match in matches))
    )
    if any(match.look_alikes is None for match in matches):
        yield NOT_CONSIDERED
