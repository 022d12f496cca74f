"""A caution, and every code that one can have. Pure."""

from pydantic import Field

from spectraseal.methods.base import Note

# What each code means, in a few words.
CODES = {
    "run-reused": "a run serves as evidence here and as something else elsewhere",
    "standard-renamed": "a standard's name is contradicted, or the standard had expired",
    "blank-not-before": "the blank was not the injection just before the sample",
    "run-before-receipt": "a run is older than the item's receipt, or custody is broken",
    "earlier-result": "an analysis of the same item or runs ended otherwise",
    "sample-held": "a check of the sequence failed for this sample",
    "sample-explained": "the analyst explained a doubt of a sample's run, or set a control aside",
    "withdrawn": "something that the work relied on was withdrawn",
    "venting-recorded-late": "maintenance may have ended a noise model or a standard's run before its use",
    "key-compromised": "someone else may have signed a record",
    "self-approved": "one person defined a method, waived its validation and approved it",
    "worked-in-backup": "the case was worked on in a backup",
    "key-recovered": "a manager replaced a signer's key",
    "clock-backwards": "a record is dated before an earlier one",
}


class Caution(Note):
    """`text` is whole sentences, with any override, and names no other case: it may leave the lab."""

    about: str = ""  # tells it from others of its code, and stays the same while its cause does
    records: tuple[int, ...] = ()  # the numbers of the records that raise it
    override: str | None = None  # the recorded reason
    inside: str = Field("", exclude=True)  # more, for the lab's own eyes: it may name other cases

    @property
    def key(self) -> tuple[str, str]:
        return self.code, self.about

    @property
    def coded(self) -> str:
        return f"{self.text} [{self.code}]"

    def note(self) -> Note:
        return Note(code=self.code, text=self.text)


def sentence(text: str) -> str:
    """A person's words, closed so that more can follow."""
    text = text.strip()
    return text if text.endswith((".", "!", "?")) else f"{text}."
