"""The columns of a worklist, and their usual headings."""

from spectraseal.formats.tables.headings import Column


def _column(key: str, headings: str = "", *, required: bool = False) -> Column:
    return Column(key, tuple(filter(None, headings.split(", "))), required)


def _ranked(key: str, headings: str) -> Column:
    """A table may have several of these headings. The earliest in the list is the one that is read."""
    return Column(key, tuple(headings.split(", ")), ranked=True)


COLUMNS = (
    _column("file", "data file, file name, data file name, run, datei, fichier, archivo", required=True),
    _column("role", "type, sample type, run type, typ, probentyp, rolle, tipo", required=True),
    _column(
        "case", "case no, case id, case ref, lab no, lab ref, fall, aktenzeichen, dossier, affaire, caso"
    ),
    _column("item", "item no, item id, exhibit, exhibit no, asservat, scelle, pieza"),
    _column("compound", "compounds, standard, analyte, substance, substanz, compose, compuesto"),
    _column("description", "item description, beschreibung, descripcion"),
    _ranked("sample", "sample name, probenname, sample id"),
    _column("customer", "client, agency, submitting agency, auftraggeber, cliente"),
    _column("received", "date received, received on, eingang, eingangsdatum"),
    _column("weight", "net weight, net wt, wt, net mass, nettogewicht, poids net, peso neto"),
    _column("uncertainty", "weight uncertainty, expanded uncertainty, messunsicherheit, incertitude"),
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
