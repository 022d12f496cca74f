"""A worked lab to check and to damage. Its reports are one blank page, signed and filed like real ones."""

import io
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import pydyf

from spectraseal.casework.cases import searching
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cautions.steps import override_caution
from spectraseal.casework.documents.attachment import ATTACHMENT_NAME
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.documents.kinds import ReportIssued
from spectraseal.casework.lab import Lab
from spectraseal.casework.people import steps as people
from spectraseal.casework.proof.checkpoints import checkpoint
from spectraseal.casework.records.judge import citations
from spectraseal.casework.resources import libraries
from spectraseal.casework.resources import steps as resources
from spectraseal.ledger import record as records
from spectraseal.reports.pdf.sealing import seal
from tests.casework.bench import Bench, new_bench, spectrum_text
from tests.casework.sequences import nights

SECRET = "Second Customer"


def entries(**values):
    return pydyf.Dictionary(values)


def blank_pdf(attachment=None):
    pdf = pydyf.PDF()
    pdf.add_page(entries(Type="/Page", Parent=pdf.pages.reference, MediaBox=pydyf.Array([0, 0, 9, 9])))
    if attachment is not None:
        name, stream = pydyf.String(ATTACHMENT_NAME), pydyf.Stream([attachment])
        pdf.add_object(stream)
        file = entries(Type="/Filespec", UF=name, EF=entries(F=stream.reference))
        pdf.add_object(file)
        listing = entries(Names=pydyf.Array([name, file.reference]))
        pdf.catalog["Names"] = entries(EmbeddedFiles=listing)
    out = io.BytesIO()
    pdf.write(out)
    return out.getvalue()


def issue(bench, case_id="C-1", person="expert", signer=None):
    dossier = prepare_report(bench[person], case_id, templates={})
    path = bench.folder / f"{dossier.issuance.report_id}.pdf"
    values = {"case": case_id, "issuance": dossier.issuance}
    seal(
        bench[person],
        blank_pdf(dossier.attachment()),
        path.name,
        ReportIssued,
        values,
        out=path,
        signer=signer,
    )
    return path


def force(bench, person, body, /, *, files=None, **changes):
    """Append a validly signed record, past the rules."""
    session = bench[person] if isinstance(person, str) else person
    with bench.lab.store.write() as tx:
        lab, head, end = bench.lab.governance(), tx.head(), tx.stream_head(body.stream)
        draft = records.Draft(
            *(body.kind, body.schema_version, body.stream, session.person, session.name),
            *(
                body.signature_meaning(),
                body.to_json(),
                citations(body, lab),
                tuple(sorted(body.cited_files())),
            ),
        )
        place = {"lab": lab.lab_id, "seq": head.seq + 1, "previous": head.hash, "time": records.now()}
        record = records.seal(
            replace(draft, **changes), **place, stream_previous=end and end.hash, key=session.identity.key
        )
        row = tx.summary(body.stream)
        tx.append(record, files or {}, row.summary if row else {})
    return record


def _library(folder):
    spectra = (f"Name: Simulated {name}\nNum Peaks: 25\n{spectrum_text(name, 0)}\n" for name in "abcde")
    (folder / "library.msp").write_text("".join(spectra))
    return folder / "library.msp"


@dataclass
class Worked:
    bench: Bench
    report: Path
    checkpoint: str

    def copy(self, folder):
        """A bench on a copy of the lab. Close its `lab` afterwards."""
        location = shutil.copytree(self.bench.location, folder / "lab")
        lab = Lab(location)
        sessions = {name: replace(session, lab=lab) for name, session in self.bench.sessions.items()}
        return replace(self.bench, location=str(location), folder=folder, lab=lab, sessions=sessions)


def worked_lab(folder):
    """C-1 is reported, with a library search; C-2 is signed, by "senior"; C-3 is open; "leaver" is revoked."""
    bench = new_bench(folder / "lab", folder / "files").equip()
    libraries.add_library(bench["qm"], "licensed", _library(bench.folder))
    resources.approve(bench["qm"], "library", "licensed")
    bench.enrol("leaver", "Demo Leaver", ["analyst"])
    bench.case("C-1", "analysed")
    bench.case("C-2", "analysed", questioned="b", analyst="senior")
    cases.correct_case(bench["senior"], "C-2", "Mistyped", customer=SECRET)
    searching.search_case(bench["analyst"], "C-1")
    cases.open_case(bench["leaver"], "C-3", customer=SECRET)
    cases.sign_case(bench["analyst"], "C-1")
    cases.sign_case(bench["senior"], "C-2")
    cases.review_case(bench["reviewer"], "C-1", approve=True)
    report = issue(bench)
    people.revoke(bench["qm"], "leaver", "Left the lab")
    note = checkpoint(bench["qm"]).body.note
    bench.lab.close()
    return Worked(bench, report, note)


def with_sequence(worked, folder):
    """A copy that also has a sequence: K22/009 is approved, and K22/0049 is open."""
    bench = nights.equip(worked.copy(folder))
    nights.enter(bench, nights.write_night(folder / "night", nights.usual()))
    override_caution(bench["analyst"], "K22/009", "standard-renamed", "The library's A is another simulation")
    nights.conclude(bench)
    nights.review(bench)
    note = checkpoint(bench["qm"]).body.note
    bench.lab.close()
    return Worked(bench, worked.report, note)
