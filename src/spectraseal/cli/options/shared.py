"""The single options and arguments that several commands share. Groups of options are in the modules beside this."""

from pathlib import Path
from typing import Annotated, Literal, TypedDict

from spectraseal.cli.terminal.declaring import OptionalText

# Things in a lab, and what is recorded there
Case = Annotated[str, "CASE  The case's id."]
Item = Annotated[str | None, "--item ID  The item, if the case has several."]
Reason = Annotated[str, "--reason TEXT  Your reason, which is recorded."]
ChangeReason = Annotated[str | None, "--reason TEXT  Why you are changing what is already recorded."]
Code = Annotated[str | None, "--code CODE  The review code on the page, list or draft that you read."]
Simulated = Annotated[
    bool,
    "--simulated  Mark the data as simulated. Documents will say so, and no real case will rely on them.",
]
At = Annotated[str | None, "--at TIME  When it happened, as 2026-03-14T09:30. By default it is now."]
Credit = Annotated[OptionalText, "--credit TEXT  Who provided the data. Reports print this credit."]
TimeZone = Annotated[
    str | None, "--time-zone ZONE  The lab's time zone, such as Europe/Berlin, in which clock times are read."
]
Instrument = Annotated[str | None, "--instrument ID  The instrument, if the lab has several."]
MethodName = Annotated[str | None, "--method NAME  The method to use, if the lab has several."]
LibraryName = Annotated[str | None, "--library NAME  The library to use, if the lab has several."]
SchemeName = Annotated[str | None, "--scheme NAME  The scheme to use, if the lab has several."]
NoiseModelName = Annotated[str | None, "--noise-model NAME  The noise model, if the instrument has several."]
Since = Annotated[str | None, "--since DATE  Start from this date."]
Lab = Annotated[
    str | None, "--lab PATH_OR_URL  The lab's folder, or a postgresql:// URL.", {"envvar": "SPECTRASEAL_LAB"}
]

# Where a result goes
Json = Annotated[bool, "--json  Print the result as JSON, for a program to read."]
Csv = Annotated[Path | None, "--csv FILE.csv  Write the table to this CSV file."]
Plot = Annotated[Path | None, "--plot FILE.svg  Write a plot of the result to this file."]
Paper = Annotated[
    Literal["letter", "a4"] | None,
    "--paper  The paper size. By default it is the lab's.",
    {"case_sensitive": False},
]
Out = Annotated[
    Path,
    "--out -o FILE  A new file or a folder. By default the file is named after its content, and is "
    "put in the current folder.",
    {"default": Path(), "show_default": False},
]

# Reading spectra
Encoding = Annotated[
    str | None, "--encoding NAME  The encoding of text files that are not UTF-8, such as cp1251."
]
Scans = Annotated[
    Literal["apex", "mean", "fit"],
    "--scans  For FILE@TIME, take the peak's top scan, the mean of its scans, or a fit to all its scans.",
]
Acquired = Annotated[
    str | None, "--acquired DATE  When the runs were acquired, as 2026-03-14T09:30, if the files do not say."
]
Manifest = Annotated[
    str | None, "--manifest CSV  A table of replicates, with the columns compound and source."
]
Replicates = Annotated[list[str], "[SOURCE]...  A folder or a quoted pattern for each standard's replicates."]
Questioned = Annotated[list[str], "--questioned -q SOURCE  The injections of the item."]
Reference = Annotated[list[str], "--reference -r SOURCE  The injections of the reference standard."]
MolecularIon = Annotated[int | None, "--molecular-ion MZ  The m/z of the standard's molecular ion."]

# Whole runs
Processes = Annotated[
    int | None,
    "--processes N  How many runs to work on at once. By default every processor core is used.",
    {"min": 1},
]
Standards = Annotated[
    list[str],
    "--standard NAME=SOURCE  Search for this compound at its retention time. With no @TIME, the standard "
    "is the run's largest component that is not in the blanks.",
]
Blanks = Annotated[list[str], "--blank RUN  A blank. Components that are also in the blank are marked."]
CandidateLibrary = Annotated[
    str | None, "--library FILE  A library in which to find candidates for each component."
]

# Sequences
Folder = Annotated[Path, "FOLDER  The folder that contains the runs."]
Sequence = Annotated[str | None, "[SEQUENCE]  The sequence's id. By default it is the newest."]
Worklist = Annotated[
    Path | None,
    "--worklist FILE  The worklist, with a row for each injection, or the instrument's own sequence table.",
]
Column = Annotated[
    list[str], '--column COLUMN=HEADING  Your worklist\'s heading for a column, as in case="Lab ref".'
]
WholeFolders = Annotated[bool, "--whole-folders  Keep every file of each run's vendor folder."]
Without = Annotated[list[str], "--without CASE  Leave this case out."]
Role = Annotated[list[str], "--role WORD=ROLE  Your worklist's word for a role, as in CCV=control."]

# Library searches
Top = Annotated[int, "--top K  How many of the best hits to list for each spectrum."]
RetentionIndex = Annotated[float | None, "--retention-index RI  The retention index of your spectra."]

# Methods
NOISE_MODELS = "alkanes, amphetamines, amphetamines-library, salvinorin or salvinorin-instruments"
TESTS = "tolerance, welch, minmax, pca, calibrated, score-threshold, ion-ratio or ten-percent"
Supporting = Annotated[list[str], "--supporting TEST  A test to run beside the deciding test."]
Agree = Annotated[bool, "--agree  Make the result inconclusive unless all the tests agree."]
Normality = Annotated[bool, "--normality  Also check that each side's replicates are normally distributed."]
Confidence = Annotated[
    float | None,
    "--confidence PERCENT  The confidence level. The default is 99.9, or 99.7 for calibrated and tolerance.",
]
Assignments = Annotated[
    list[str],
    "--set [TEST.]KEY=VALUE  Set a parameter of the deciding test, of a test that you name, or of the "
    "random-match probability (rmp).",
]
Tolerance = Annotated[
    Path | None,
    "--tolerance FILE.json  Your own limits for the tolerance test, as `tolerance fit` wrote them.",
]
Retention = Annotated[
    str | None,
    "--retention RULE  Require matching retention times. Give standard (2% up to 3 min, then 1%), a percentage "
    "such as 1.5%, or a window such as 0.2min. A fitted peak may also move with its amount, unless you add +fixed.",
]
InternalStandard = Annotated[
    str | None,
    "--internal-standard [NAME:]MZ@MINUTES  Measure retention against this peak in each run. Give its base peak "
    "and time, as in 140@6.51.",
]
Threshold = Annotated[
    float | None, "--threshold COUNTS  The instrument's threshold, in counts. The default is 150."
]
BinBoundary = Annotated[
    float | None,
    "--bin-boundary FRACTION  The fraction of an m/z from which it is rounded up. The default is 0.649.",
]
MzRange = Annotated[str | None, "--mz-range LOW-HIGH  The range of m/z to compare. The default is 40-550."]

# Evidence that was kept outside the lab
Fingerprint = Annotated[
    str | None, "--fingerprint HASH  The lab's fingerprint, taken from a source outside the lab."
]
Checkpoints = Annotated[
    list[Path], "--checkpoint FILE  A checkpoint or an issued report that was kept outside the lab."
]
Roots = Annotated[
    Path | None,
    "--tsa-roots FILE  The root certificates of the time-stamp authorities that you trust, in PEM form.",
    {"envvar": "SPECTRASEAL_TSA_ROOTS"},
]


class Period(TypedDict):
    since: Since
    until: Annotated[str | None, "--until DATE  Go up to and including this date."]
