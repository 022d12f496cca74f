"""The columns of a worklist, and their usual headings."""

from dataclasses import replace

from spectraseal.formats.tables.headings import Column
from spectraseal.formats.tables.worklist.remarks import GrossColumn, RemarkedColumn


def _column(key: str, headings: str = "", *, required: bool = False) -> Column:
    return Column(key, tuple(filter(None, headings.split(", "))), required)


def _ranked(key: str, headings: str) -> Column:
    """A table may have several of these headings. The earliest in the list is the one that is read."""
    return Column(key, tuple(headings.split(", ")), ranked=True)


COLUMNS = (
    _column(
        "file", "data file, file name, data file name, run, datei, fichier, archivo, sdatafile", required=True
    ),
    _column("role", "type, sample type, run type, typ, probentyp, rolle, tipo", required=True),
    _column(
        "case", "case no, case id, case ref, lab no, lab ref, fall, aktenzeichen, dossier, affaire, caso"
    ),
    _column("item", "item no, item id, exhibit, exhibit no, asservat, scelle, pieza"),
    _column("compound", "compounds, standard, analyte, substance, substanz, compose, compuesto"),
    _column("description", "item description, beschreibung, descripcion"),
    _ranked("sample", "sample name, data name, probenname, sample id"),
    _ranked("name", "name"),  # MassHunter's heading of the sample name. In another table it may be a person's
    _column("name in file"),  # in a proposed worklist, for the analyst to read. No check relies on it
    _column("customer", "client, agency, submitting agency, auftraggeber, cliente"),
    _column("received", "date received, received on, eingang, eingangsdatum"),
    GrossColumn(
        "gross",
        ("gross weight", "gross wt", "gross mass", "brutto", "bruttogewicht", "poids brut", "peso bruto"),
        ranked=True,
    ),
    RemarkedColumn("tare", ("tare weight", "tare wt", "tara"), ranked=True),
    RemarkedColumn(
        "uncertainty", ("weight uncertainty", "expanded uncertainty", "messunsicherheit", "incertitude")
    ),
    RemarkedColumn(
        "weight", ("net weight", "net wt", "wt", "net mass", "nettogewicht", "poids net", "peso neto")
    ),
    _ranked("k", "coverage factor, coverage factor k, k factor, erweiterungsfaktor"),
    _column("units", "units received"),
    _column("tested", "units tested"),
    _column("random", "at random, chosen at random"),
    _column("time", "rt, retention time, peak time, retentionszeit"),
    _column("reason", "set aside, set aside reason, grund, motif, motivo"),
    _column("explanation", "erklarung, explication, explicacion"),
    _ranked("lot", "lot no, lot id, lots, standard lot, std lot, control lot, charge, chargennummer, lote"),
    _ranked(
        "concentration",
        "conc, concn, standard concentration, std conc, nominal concentration, konzentration, concentracion",
    ),
    _ranked(
        "analyst",
        "case analyst, analyst name, assigned to, examiner, chemist, bearbeiter, analyste, analista",
    ),
    _ranked("unit", "unit no, unit id, unit tested, sub item, sub item no, sub exhibit, tablet no, bag no"),
    _ranked("vial", "vial id, vial no, vial label, vial position, als vial, flaschchen, flacon"),
    _ranked("pooled", "units pooled, pool, composite, combined, gepoolt, mischprobe"),
    _ranked("preparation", "prep, sample preparation, sample prep, vorbereitung, preparacion"),
    _ranked("dilution", "dilution factor, dil, dil factor, dilut, dilut factor, verdunnung"),
    _ranked(
        "technique", "second technique, 2nd technique, other technique, confirmatory technique, second test"
    ),
    _ranked("technique result", "second technique result, 2nd technique result, second result, result"),
    _ranked(
        "supports", "technique supports, second technique supports, compounds supported, supported compounds"
    ),
    _ranked("technique file", "second technique file, 2nd technique file, result file"),
)
INSTRUMENT_COLUMNS = tuple(replace(column, required=column.key == "file") for column in COLUMNS)
LIMS_COLUMNS = tuple(replace(column, required=column.key == "case") for column in COLUMNS)

_ITEM_DETAILS = ("analyst", "unit", "pooled", "preparation", "dilution")
_OF_A_TECHNIQUE = ("technique", "technique result", "supports", "technique file")
_OF_A_RECEIPT = ("item", "description", "customer", "received")
_MEASURES = ("weight", "uncertainty", "units", "tested", "random")
# The keys that mean nothing on a row with no case.
OF_AN_ITEM = (*_OF_A_RECEIPT, *_MEASURES, *_ITEM_DETAILS, *_OF_A_TECHNIQUE)
# The keys of cells that are left out with a warning if they cannot be read.
DETAILS = ("sample", "lot", "concentration", "vial", *_ITEM_DETAILS, *_OF_A_TECHNIQUE)
