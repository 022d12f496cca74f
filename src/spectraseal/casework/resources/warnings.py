"""What a manager should know before approving a resource. Pure."""

from collections.abc import Iterator

import numpy as np

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded, Resource
from spectraseal.casework.resources.studies import not_studied, study_caveats, study_for
from spectraseal.methods.noise.fit import fit_notes
from spectraseal.methods.noise.model import PUBLISHED, NoiseModel, published_model

_COUNTS = np.array([1e3, 1e4, 1e5])  # where models are compared
_NOISIER, _QUIETER = 1.5, 10.0
_TOO_NOISY = "A noisier model can let different compounds match."


def before_approval(lab: Governance, entry: Entry[Resource]) -> list[str]:
    if isinstance(entry.body, NoiseModelAdded):
        notes = [note.text for note in fit_notes(entry.body.model)]
        return [*_unusual(entry.body.model), *_noisier_than_before(entry.body, lab), *notes]
    if isinstance(entry.body, MethodDefined) and (study := study_for(lab, Entry(entry.record, entry.body))):
        lacking = ", ".join(not_studied(lab, study, entry.body))
        untried = [f"The validation {study.plan.id} has no runs of these standards of the method: {lacking}."]
        return [note.text for note in study_caveats(lab, study)] + untried * bool(lacking)
    return []


def _unusual(model: NoiseModel) -> Iterator[str]:
    published = np.array([published_model(name).sd(_COUNTS) for name in PUBLISHED])
    over, under = model.sd(_COUNTS) / published.max(axis=0), published.min(axis=0) / model.sd(_COUNTS)
    if over.max() > _NOISIER:
        yield (
            f"This model is far outside the usual range: at {_COUNTS[over.argmax()]:,.0f} counts it allows "
            f"{over.max():.1f} times the scatter of the noisiest published model. {_TOO_NOISY} "
            "Check that each group contains injections of one solution, at one amount."
        )
    elif under.max() > _QUIETER:
        yield (
            f"This model is far outside the usual range: at {_COUNTS[under.argmax()]:,.0f} counts the quietest "
            f"published model allows {under.max():.0f} times its scatter. It may exclude a compound from itself. "
            "Check that the replicates are separate injections, in counts."
        )


def _noisier_than_before(body: NoiseModelAdded, lab: Governance) -> Iterator[str]:
    for earlier in (entry.body for entry in lab.approved(NoiseModelAdded)):
        ratio = float((body.model.sd(_COUNTS) / earlier.model.sd(_COUNTS)).max())
        if earlier.instrument == body.instrument and ratio > _NOISIER:
            yield f"It allows up to {ratio:.1f} times the scatter of {earlier.title}. {_TOO_NOISY}"
