"""The keys that `--json` prints only grow. `python -m tests.api.test_json_keys` adds new ones to the promise.

A command that gains `--json` needs one line in TODAY. The lines run in order, in one simulated lab.
"""

import io
import json
import os
import re
import shlex
import shutil
import tempfile
from collections import defaultdict
from contextlib import chdir, redirect_stderr, redirect_stdout
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pytest

from spectraseal import api
from spectraseal.cli.app import run
from spectraseal.validation.practice.instrument import library_of
from tests.casework.bench import PASSPHRASE, spectrum_text
from tests.casework.sequences import nights
from tests.casework.sequences.nights import INTERNAL, OTHER, A, E, blank, sample, scaled, standard
from tests.ledger.test_timestamp import Authority
from tests.manual.commands import LEAVES, options_of, split

PROMISED = Path(__file__).with_name("promised-json.json")
FIXTURES = Path(__file__).parents[1] / "fixtures"

MARKER = f"--internal-standard {40 + INTERNAL.pattern.argmax()}@{INTERNAL.time}"
REPLICATES = '-q "text/a-[123].txt" -r "text/a-[456].txt"'
OTHER_TESTS = ("tolerance", "minmax", "score-threshold", "pca", "ion-ratio", "ten-percent", "calibrated")
SUPPORTING = " ".join(f"--supporting {name}" for name in OTHER_TESTS)
KNOWN = " ".join(f'--compound "S{number}=text/s{number}-[12].txt"' for number in range(20))
NIGHT = "night --worklist night.csv --tune tune.txt --tuned 2025-03-10T22:00Z"
BLANK, STANDARD, MIXTURE = (f"night/run{position:03}.cdf" for position in (4, 2, 5))

# A line with no --json only prepares for later lines. {code} is the sequence's review code.
TODAY = f"""
doctor --json
sop --json
sop 1 --json
sop --out procedures --json
datasets datasets --json
validate --only bodnar-willard --out suite --json
inspect {MIXTURE} --json
inspect {MIXTURE}@2.00 --peaks --json
inspect library.msp --all --json
convert {MIXTURE}@2.00 --out converted.msp --json
peaks {MIXTURE} --json
components {MIXTURE} --blank {BLANK} --library library.msp --standard "{A.name}={STANDARD}@2.00" {MARKER} --json
screen samples --reference "standards/run00[25].cdf@2.00" --time 2.00 --method tolerance --json
compare {REPLICATES} {SUPPORTING} --library library.msp --normality --json
compare -q {MIXTURE}@2.00 -r {STANDARD}@2.00 --blank {BLANK} --method tolerance --retention standard --json
normality "text/a-*.txt" --json
search {MIXTURE}@2.00 --library library.msp --json
library evaluate {KNOWN} --grid coarse --by-size --draws 2 --json
tolerance fit --manifest compounds.csv --out tolerance.json --json
view {MIXTURE} --out run.html --no-open --json
sequence check {NIGHT} {MARKER} --json
sequence worklist night --out proposed.csv --json
init --name "Demo Laboratory" --manager qm --manager-name "Demo Quality Manager"
person enrol analyst --name "Demo Analyst" --role analyst --role expert --as qm
person enrol reviewer --name "Demo Reviewer" --role reviewer --as qm
instrument register SIM-1 "Simulated GC-MS" --as qm
instrument maintain SIM-1 "Liner changed" --at 2025-01-01 --as analyst
standard add "{A.name}" --supplier "Demo Supplier" --lot 1 --authenticated-by "Demo Quality Manager" --as qm
noise fit noise --manifest noise.csv --as qm
noise approve noise --as qm
noise check noise "text/a-[789].txt" --standard "Simulated a" --as analyst
table build own library.msp --as qm
table approve own --as qm
library add practice library.msp --as qm
library approve practice --as qm
calibration fit own --manifest compounds.csv --as qm
scheme define drugs --gcms-alone --as qm
scheme approve drugs --as qm
method define routine --method tolerance --retention standard {MARKER} --standard "{A.name}" --as qm
validation plan routine --false-association 100 --false-exclusion 80 --inconclusive 50 --compounds 3 --draws 2 --as qm
validation run V1 --sequence standards --worklist standards.csv --simulated --as qm
method approve routine --as qm
method define replicates {SUPPORTING} --normality --table own --as qm
method approve replicates --waiver "Simulated data" --as qm
lab show --json
person list --json
key list --json
instrument list --json
standard list --json
standard show simulated-a --json
noise list --json
noise show noise --json
noise chart noise --json
table list --json
table show own --json
library list --json
library show practice --json
calibration list --json
calibration show own --json
calibration limits own --json
scheme list --json
scheme show drugs --json
method list --json
method show routine --json
method show replicates --json
validation list --json
validation show V1 --json
policy show --json
sequence enter {NIGHT} --customer "Demo Customer" --method routine --simulated --as analyst --json
case measure SIM-1 --item 1 --weight "1.25 g" --uncertainty "0.02 g" --units 10 --tested 1 --at-random --as analyst
case technique SIM-1 FTIR "Simulated: agrees" --item 1 --supports "{A.name}" --as analyst
case custody SIM-1 --from "Demo Evidence Store" --to "Demo Analyst" --as analyst
conclude SIM-1 --json
conclude SIM-1 --as-found --as analyst --json
sequence conclude --as-found --as analyst --json
sequence review --as reviewer --json
sequence review --approve --code {{code}} --as reviewer --json
sequence issue --as analyst --json
sequence results --json
sequence list --json
standard look-alikes --method routine --json
standard wanted --json
standard seek "{A.name}" --method routine --json
sequence show --json
view --out sequence.html --no-open --json
case open SIM-3 --simulated --customer "Demo Customer" --item "Simulated tablet" --as analyst
case add SIM-3 {REPLICATES} --standard "Simulated a" --as analyst
analyse SIM-3 --method replicates --as analyst --json
case search SIM-3 --as analyst
case open SIM-4 --simulated --customer "Demo Customer" --item "Simulated tablet" --as analyst
case add SIM-4 -q standards/run005.cdf -r {STANDARD}@2.00 --standard "{A.name}" --blank {BLANK} --as analyst
analyse SIM-4 --method routine --as analyst --json
certificate SIM-1 --reprint C1 --out again.pdf --json
certificate SIM-1 --rebuild C1 --json
report SIM-1 --as analyst --json
report SIM-1 --rebuild R1 --json
witness statement SIM-1 --qualifications cv.txt --as analyst --json
witness prepare SIM-1 --json
witness exhibit SIM-1 --json
case list --json
case show SIM-1 --json
case show SIM-2 --json
case show SIM-3 --json
case show SIM-4 --json
case history SIM-1 --json
workload --json
audit --json
impact method routine --json
replay --changed --json
checkpoint --out checkpoint.txt --as qm --json
timestamp checkpoint.txt --request checkpoint.tsq --json
timestamp checkpoint.txt --request checkpoint.tsq --reply checkpoint.tsr --tsa-roots roots.pem --as qm --json
export SIM-1 --out bundle.zip --recipient "Demo Defence Expert" --as analyst --json
verify --json
verify --fingerprint {"0" * 64} --json
verify bundle.zip --json
verify again.pdf --json
view bundle.zip --out bundle.html --no-open --json
backup backup --json
restore backup --lab restored --json
copy lab copied --json
lab show --lab copied --json
"""

# These are promised apart, so that a key in an old record cannot hide its loss from a new one.
RELEASED = """
case show CAUTIONS --lab lab-v2-wide --json
case show FINDINGS --lab lab-v2-wide --json
case show EXPLAINED --lab lab-v2-wide --json
sequence show checks --lab lab-v2-wide --json
sequence results checks --lab lab-v2-wide --json
case show SIM-1 --lab lab-v1 --json
replay --changed --lab lab-v1 --json
"""

_OUR_WORD = re.compile(r"(?![0-9a-f]{64})[a-z][a-z0-9_-]*")
_KEYED_BY_DATA = ("installation.libraries",)  # maps whose keys only look like our words


def key_paths(value, path=""):
    """Such as `runs[].findings[].result`. A key that is data, as a case, compound or hash is, becomes `*`."""
    if isinstance(value, list):
        return set().union(*(key_paths(member, f"{path}[]") for member in value))
    paths = set()
    for key, member in value.items() if isinstance(value, dict) else ():
        is_data = path in _KEYED_BY_DATA or not _OUR_WORD.fullmatch(key)
        inner = f"{path}.{'*' if is_data else key}".removeprefix(".")
        paths |= {inner, *key_paths(member, inner)}
    return paths


def write_inputs():
    for name in ("lab-v1", "lab-v2-wide"):
        shutil.copytree(FIXTURES / name / "lab", name)
    Path("library.msp").write_bytes(library_of([A, E, OTHER]))
    Path("tune.txt").write_text("SIMULATED tune report\n")
    Path("cv.txt").write_text("[Qualifications]\nNone: simulated\n[Publications]\nnone\n[Testimony]\nnone\n")
    twice = [standard(compound) for compound in (A, E, OTHER)] * 2
    nights.write_night(Path("standards"), [blank(), *twice], nights.START - timedelta(days=7))
    held = blank(scaled(A, 0.05)), sample("SIM-2", A)
    nights.write_night(Path("night"), nights.bracketed(blank(), sample("SIM-1", A, OTHER), *held))
    for folder in ("text", "samples", "authority"):
        Path(folder).mkdir()
    shutil.copy(MIXTURE, "samples")
    compounds = [f"s{number}" for number in range(20)]
    for compound in ("a", *compounds):
        for injection in range(1, 10):
            Path(f"text/{compound}-{injection}.txt").write_text(spectrum_text(compound, injection))
    for name, chosen, injections in (("noise", compounds[:5], "789"), ("compounds", compounds, "1-6")):
        rows = "".join(f"Simulated {each},text/{each}-[{injections}].txt\n" for each in chosen)
        Path(f"{name}.csv").write_text("compound,source\n" + rows)


def printed_by(line):
    if "{code}" in line:
        with api.Lab("lab") as lab:
            line = line.format(code=api.read_sequence(lab).code)
    if "--reply" in line:
        authority = Authority(Path("authority"))
        Path("roots.pem").write_bytes(authority.roots)
        Path("checkpoint.tsr").write_bytes(authority.answer(Path("checkpoint.tsq").read_bytes()))
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = run(shlex.split(line))
    # With --json, exit 1 is a result too: a check failed.
    assert code == 0 or (code == 1 and "--json" in line), f"{line}\n{out.getvalue()}{err.getvalue()}"
    return out.getvalue()


def json_lines(script):
    return {line: split(shlex.split(line))[0] for line in script.splitlines() if "--json" in line}


def printed_paths(folder):
    """For each command, every path that any of its lines printed."""
    settings = {"LAB": "lab", "KEYS": "keys", "CACHE": "cache"}
    settings |= dict.fromkeys(("PASSPHRASE", "NEW_PASSPHRASE"), PASSPHRASE)
    found = defaultdict(set)
    with chdir(folder), patch.dict(os.environ, {f"SPECTRASEAL_{key}": settings[key] for key in settings}):
        write_inputs()
        for script, suffix in ((TODAY, ""), (RELEASED, ", in a released lab")):
            commands = json_lines(script)
            for line in filter(None, script.splitlines()):
                printed = printed_by(line)
                if line in commands:
                    found[commands[line] + suffix] |= key_paths(json.loads(printed))
    return found


def test_paths_go_through_lists_and_past_keys_that_are_data():
    printed = {"runs": [{"times": {"Simulated A": {"at": 2}}}, {"held": None}], "left": {}}
    assert key_paths(printed) == {
        *("left", "runs", "runs[].held", "runs[].times", "runs[].times.*", "runs[].times.*.at")
    }


def test_every_command_with_json_is_run_and_promised():
    with_json = {name for name, command in LEAVES.items() if "--json" in options_of(command)}
    assert with_json - set(json_lines(TODAY).values()) == set(), "Add a line for each to TODAY."
    assert with_json - set(json.loads(PROMISED.read_text())) == set(), "python -m tests.api.test_json_keys"


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")
def test_every_promised_key_is_still_printed(tmp_path):
    printed, promised = printed_paths(tmp_path), json.loads(PROMISED.read_text())
    lost = {command: sorted(set(paths) - printed[command]) for command, paths in promised.items()}
    assert {command: paths for command, paths in lost.items() if paths} == {}


if __name__ == "__main__":
    promise = json.loads(PROMISED.read_text()) if PROMISED.exists() else {}
    with tempfile.TemporaryDirectory() as scratch, patch("spectraseal.ledger.keys.SCRYPT_LOG_N", 4):
        for name, paths in printed_paths(scratch).items():
            promise[name] = sorted({*promise.get(name, ()), *paths})
    PROMISED.write_text(json.dumps(promise, indent=1, sort_keys=True) + "\n")
