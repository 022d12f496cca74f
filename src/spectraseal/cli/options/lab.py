"""The options that name things in a lab, or describe what is recorded there."""

from typing import Annotated, TypedDict

from spectraseal.cli.terminal.declaring import OptionalText

CaseArgument = Annotated[str, "CASE  The case's id."]
ItemOption = Annotated[str | None, "--item ID  The item, if the case has several."]
ReasonOption = Annotated[str, "--reason TEXT  Your reason, which is recorded."]
ChangeReasonOption = Annotated[str | None, "--reason TEXT  Why you are changing what is already recorded."]
CodeOption = Annotated[str | None, "--code CODE  The review code on the page, list or draft that you read."]
SimulatedFlag = Annotated[
    bool,
    "--simulated  Mark the data as simulated. Documents will say so, and no real case will rely on them.",
]
AtOption = Annotated[str | None, "--at TIME  When it happened, as 2026-03-14T09:30. By default it is now."]
CreditOption = Annotated[OptionalText, "--credit TEXT  Who provided the data. Reports print this credit."]
TimeZoneOption = Annotated[
    str | None, "--time-zone ZONE  The lab's time zone, such as Europe/Berlin, in which clock times are read."
]

InstrumentOption = Annotated[str | None, "--instrument ID  The instrument, if the lab has several."]
MethodName = Annotated[str | None, "--method NAME  The method to use, if the lab has several."]
LibraryName = Annotated[str | None, "--library NAME  The library to use, if the lab has several."]
SchemeName = Annotated[str | None, "--scheme NAME  The scheme to use, if the lab has several."]
NoiseModelName = Annotated[str | None, "--noise-model NAME  The noise model, if the instrument has several."]

SinceOption = Annotated[str | None, "--since DATE  Start from this date."]


class Period(TypedDict):
    since: SinceOption
    until: Annotated[str | None, "--until DATE  Go up to and including this date."]
