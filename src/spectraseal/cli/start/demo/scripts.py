"""The demo's commands. A line that starts with # is printed as a heading, and {code} is the review code."""

from pathlib import Path

from spectraseal.errors import InputError
from spectraseal.files import csv_bytes, read_bytes, write_bytes

_SET_UP = """
# The quality manager sets up the lab and enrols its people.
init --name "Demo Laboratory" --manager qm --manager-name "Demo Quality Manager"
person enrol analyst --name "Demo Analyst" --role analyst --as qm
person enrol reviewer --name "Demo Reviewer" --role reviewer --as qm
person enrol expert --name "Demo Expert Witness" --role expert --as qm
"""

_FINISH = """
sign DEMO-1 --as analyst
# The reviewer checks it, and the expert witness issues the report.
review DEMO-1 --approve --as reviewer
report DEMO-1 --out report.pdf --as expert
# Anyone can check the records, with no key.
verify
replay
"""

SIMULATED = f"""{_SET_UP}
# The manager measures the instrument's noise, validates a method, and approves both. All data is SIMULATED.
instrument register SIM-1 "Simulated GC-MS" --as qm
noise fit sim-noise --manifest data/noise.csv --as qm
noise approve sim-noise --as qm
method define routine --supporting minmax --agree --retention standard --as qm
validation plan routine --false-association 25 --false-exclusion 15 --inconclusive 5 --compounds 24 --as qm
validation run V1 --manifest data/validation.csv --simulated --as qm
method approve routine --as qm
# The analyst works the case.
case open DEMO-1 --simulated --customer "Demo Customer" --item "Simulated powder" --condition Sealed --as analyst
case custody DEMO-1 --from "Demo Evidence Store" --to "Demo Analyst" --note "For analysis" --as analyst
case add DEMO-1 -q "data/item-1-*.cdf@2.00" -r "data/standard-*.cdf@2.00" --standard "Simulated A" \
--blank data/blank.cdf --as analyst
analyse DEMO-1 --as analyst
{_FINISH}"""

REAL = f"""{_SET_UP}
# The manager fits a noise model to injections 7 to 9 of NIST's drug standards.
instrument register NIST-1 "The GC-MS of Moorthy and Sisco 2021 (NIST data set mds2-2418)" --as qm
noise fit nist-drugs --manifest data/noise.csv --as qm
noise approve nist-drugs --as qm
# Error rates depend on the noise model, so the manager validates the method on injections 1 to 6 of other standards.
method define routine --supporting minmax --agree --as qm
validation plan routine --false-association 10 --false-exclusion 20 --inconclusive 20 --compounds 100 --draws 5 --as qm
validation run V1 --manifest data/validation.csv --as qm
method approve routine --as qm
# The analyst works the case. Injections 1 to 3 play the seized items, and 4 to 6 the standards.
case open DEMO-1 --customer "Demo Customer" --request "A demonstration on NIST's public spectra" \
--item "NIST's fentanyl standard, in the part of a seized item" \
--item "NIST's methamphetamine standard, in the part of a seized item" --condition "Data files only" --as analyst
case add DEMO-1 --item 1 -q "data/CM1/28-0[123].txt" -r "data/CM1/28-0[456].txt" --standard Fentanyl \
--molecular-ion 336 --as analyst
case add DEMO-1 -r "data/CM1/09-0[456].txt" --standard "Acetyl fentanyl" --molecular-ion 322 --as analyst
case add DEMO-1 --item 2 -q "data/Isomers/13-0[123].txt" -r "data/Isomers/09-0[456].txt" --standard Phentermine \
--molecular-ion 149 --as analyst
analyse DEMO-1 --item 1 --standard Fentanyl --as analyst
analyse DEMO-1 --item 1 --standard "Acetyl fentanyl" --as analyst
analyse DEMO-1 --item 2 --standard Phentermine --as analyst
{_FINISH}"""

_DAY = """
# The analyst concludes and signs.
sequence conclude --as-found --as analyst
# The reviewer looks at the data, and approves the state that the page shows.
view --out sequence.html --no-open
sequence review --approve --code {code} --as reviewer
# The analyst issues the certificates, and the results go back to the LIMS.
sequence issue --out certificates --as analyst
sequence results --out results.csv
# Anyone can check the records, with no key.
verify
"""

SIMULATED_SEQUENCE = f"""
# The quality manager sets up the lab, and validates its method on a sequence of standards. All data is SIMULATED.
setup --answers data/lab.ini --simulated
# The library has an isomer of each standard. The manager sets one aside, and the other will be named on certificates.
standard look-alikes
standard set-aside "Simulated E" "Simulated F" --reason "A simulated decision: it has never been made" --as qm
# The analyst enters the night's sequence.
sequence enter data/night --worklist data/night-worklist.csv --tune data/night-tune.txt --tuned 2025-03-10T20:45Z \
--simulated --as analyst
# One item is mostly a drug that the lab has no standard for. The analyst names it tentatively, from the library.
case search SIM-103 --top 2 --as analyst
conclude SIM-103 --as-found --tentative "Simulated B@2.25" --as analyst
{_DAY}
# The manager sees which standards would settle the most cases.
standard wanted
# For a hearing, there is the full report.
report SIM-102 --out report.pdf --as analyst
"""

REAL_SEQUENCE = f"""
# The quality manager sets up the lab. One compound cannot validate a method, so it is approved on a waiver.
setup --answers data/lab.ini
# The analyst enters the night's sequence, which the Leverhulme Research Centre for Forensic Science measured.
sequence enter data/etizolam --worklist data/etizolam-worklist.csv --customer "Demo Customer" --as analyst
{_DAY}
# For a hearing, there is the full report.
report FL22/0049 --out report.pdf --as analyst
"""

_REAL_ANSWERS = """\
[lab]
name = Demo Laboratory
address = 1 Example Road, Example Town
manager name = Demo Quality Manager
[person analyst]
name = Demo Analyst
roles = analyst, expert
[person reviewer]
name = Demo Reviewer
roles = reviewer
[instrument]
id = LRCFS-1
description = The Agilent 5977 of the Leverhulme Research Centre for Forensic Science (doi 10.5281/zenodo.8046760)
[standard Etizolam]
supplier = Not stated
lot = Not stated
authenticated by = Demo Quality Manager
[scheme]
gc-ms alone = yes
[method]
internal standard = bupivacaine:140@6.51
waiver = A demonstration on public data, with no validation of its own
"""

_CASE_COMPOUNDS = ("CM1/28", "CM1/09", "Isomers/13", "Isomers/09")


def copy_nist_data(source: Path, folder: Path) -> None:
    """Copy the injections that the demo uses, and write the manifests of the noise model and the validation."""
    from spectraseal.validation.datasets.public import nist_compounds, nist_families

    if not all((source / f"{code}-01.txt").is_file() for code in _CASE_COMPOUNDS):
        raise InputError(
            f"{source}: is not the nist-minmax folder, which contains CM1/28-01.txt and Isomers/13-01.txt. "
            "docs/validation.md says how to get it."
        )
    codes = sorted(
        path.relative_to(source).as_posix()[: -len("-07.txt")] for path in source.glob("*/*-07.txt")
    )
    for code in codes:
        for injection in range(1, 10):
            name = f"{code}-{injection:02}.txt"
            write_bytes(folder / name, read_bytes(source / name))
    write_bytes(
        folder / "noise.csv",
        csv_bytes([("compound", "source"), *((code, f"{code}-0[789].txt") for code in codes)]),
    )
    names, families = nist_compounds(source), nist_families()
    # NIST injected the standards of the series "Isomers" as mixtures, so they share their runs with the case.
    others = (code for code in codes if code not in _CASE_COMPOUNDS and not code.startswith("Isomers/"))
    studied = {names.get(code, code): (f"{code}-0[1-6].txt", families.get(code, "")) for code in others}
    rows = ((name, *cells) for name, cells in studied.items())
    write_bytes(folder / "validation.csv", csv_bytes([("compound", "source", "family"), *rows]))


def copy_real_sequence(source: Path, folder: Path) -> None:
    """Copy the etizolam sequence and its worklist, and write the set-up's answers."""
    worklist = source / "etizolam-worklist.csv"
    if not (worklist.is_file() and (source / "etizolam").is_dir()):
        raise InputError(
            f"{source}: is not the sequences folder, which contains etizolam and {worklist.name}. "
            "See: spectraseal datasets --help"
        )
    for file in (worklist, *filter(Path.is_file, (source / "etizolam").rglob("*"))):
        write_bytes(folder / file.relative_to(source), read_bytes(file))
    write_bytes(folder / "lab.ini", _REAL_ANSWERS.encode())
