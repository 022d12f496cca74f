"""A small lab on simulated spectra, built through the public calls."""

import zlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from spectraseal.casework.cases import analysis
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.people import steps as people
from spectraseal.casework.resources import definitions, noise_models
from spectraseal.casework.resources import steps as resources
from spectraseal.methods.noise.model import published_model

PASSPHRASE = "a test passphrase"
STAFF = {
    "analyst": ("Demo Analyst", ["analyst"]),
    "reviewer": ("Demo Reviewer", ["reviewer"]),
    "expert": ("Demo Expert", ["expert"]),
    "senior": ("Demo Senior", ["analyst", "reviewer"]),
}


def spectrum_text(compound, injection):
    """One simulated injection. The same arguments give the same text."""
    shape = np.random.default_rng(zlib.crc32(compound.encode()))
    mz = shape.choice(np.arange(41, 300), 25, replace=False)
    mean = 300_000 * 0.8 ** np.arange(25)
    noise = np.random.default_rng(zlib.crc32(f"{compound} {injection}".encode()))
    counts = noise.normal(mean, published_model("alkanes").sd(mean))
    return "".join(f"{ion} {value:.0f}\n" for ion, value in sorted(zip(mz, counts, strict=True)))


@dataclass
class Bench:
    location: str
    folder: Path
    lab: Lab
    fingerprint: str
    recovery_code: str
    sessions: dict[str, Session] = field(default_factory=dict)

    def __getitem__(self, person):
        if person not in self.sessions:
            self.sessions[person] = self.lab.session(person, PASSPHRASE)
        return self.sessions[person]

    def files(self, compound, *injections):
        paths = [self.folder / f"{compound}-{injection}.txt" for injection in injections]
        for path, injection in zip(paths, injections, strict=True):
            path.write_text(spectrum_text(compound, injection))
        return paths

    def groups(self, first=101):
        """Five standards, three injections each, as one pattern a standard."""
        for compound in "nopqr":
            self.files(compound, *(f"fit{first}-{number}" for number in range(3)))
        return [self.folder / f"{compound}-fit{first}-*.txt" for compound in "nopqr"]

    def manifest(self, name, compounds, injections):
        rows = [
            f"{compound},{path.name}" for compound in compounds for path in self.files(compound, *injections)
        ]
        (self.folder / name).write_text("\n".join(["compound,source", *rows]))
        return self.folder / name

    def enrol(self, person, name, roles):
        return people.enrol(self["qm"], people.make_key(person, name, PASSPHRASE), roles)

    def equip(self):
        """Register an instrument, and approve a noise model and a method."""
        resources.register_instrument(self["qm"], "GCMS-1", "Simulated GC-MS")
        noise_models.fit_noise(self["qm"], "noise", self.groups())
        resources.approve(self["qm"], "noise", "noise")
        definitions.define_method(self["analyst"], "routine")
        resources.approve(self["qm"], "method", "routine", waiver="Simulated data")
        return self

    def case(self, case_id="C-1", until="approved", *, questioned="a", analyst="analyst"):
        """Take a case as far as "opened", "added", "analysed", "signed" or "approved"."""
        session = self[analyst]
        steps = {
            "opened": lambda: cases.open_case(
                session,
                case_id,
                customer="Demo Customer",
                items=[Item(id="1", description="Powder")],
                simulated=True,
            ),
            "added": lambda: cases.add_spectra(
                session,
                case_id,
                questioned=self.files(questioned, 1, 2, 3),
                reference=self.files("a", 4, 5, 6),
                standard="Simulated A",
                instrument="GCMS-1",
            ),
            "analysed": lambda: analysis.analyse(session, case_id),
            "signed": lambda: cases.sign_case(session, case_id),
            "approved": lambda: cases.review_case(self["reviewer"], case_id, approve=True),
        }
        for name in list(steps)[: list(steps).index(until) + 1]:
            steps[name]()
        return self.state(case_id)

    def state(self, case_id="C-1"):
        return self.lab.case(case_id)[1]

    def size(self):
        with self.lab.store.read() as view:
            return view.size()


def new_bench(location, folder):
    """A lab with the manager "qm" and STAFF, and nothing else. Close `bench.lab` afterwards."""
    folder.mkdir(parents=True, exist_ok=True)
    founding = people.create_lab(
        location, "Demo Laboratory", manager="qm", manager_name="Demo Manager", passphrase=PASSPHRASE
    )
    bench = Bench(str(location), folder, Lab(location), *founding)
    for person, (name, roles) in STAFF.items():
        bench.enrol(person, name, roles)
    return bench
