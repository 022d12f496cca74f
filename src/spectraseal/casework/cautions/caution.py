"""A caution, as it is shown and stored. `catalogue` has every code. Pure."""

from pydantic import Field

from spectraseal.methods.base import Note


class Caution(Note):
    """`text` is whole sentences, with any override, and names no other case: it may leave the lab."""

    about: str = ""  # tells apart cautions of one code, and stays the same while the cause does
    records: tuple[int, ...] = ()  # the numbers of the records that raise it
    override: str | None = None  # the recorded reason
    inside: str = Field("", exclude=True)  # further detail for use inside the lab, which may name other cases

    @property
    def key(self) -> tuple[str, str]:
        return self.code, self.about

    @property
    def coded(self) -> str:
        return f"{self.text} [{self.code}]"

    def note(self) -> Note:
        return Note.model_construct(code=self.code, text=self.text)


def sentence(text: str) -> str:
    """A person's words, ended with a full stop if need be, so that another sentence can follow."""
    text = text.strip()
    return text if text.endswith((".", "!", "?")) else f"{text}."
