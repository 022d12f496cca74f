"""One made-up spectrum in every format that is read here, and shorthands for reading text."""

import io

import openpyxl

from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.read import read_document

PEAKS = [(41.0, 310.0), (58.0, 9000.0), (91.0, 1200.0)]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_document([RawFile("item.txt", data)], ReadOptions(**options))


def peaks(spectrum):
    return list(zip(spectrum.mz.tolist(), spectrum.abundance.tolist(), strict=True))


def only(content, **options):
    (spectrum,) = read(content, **options).spectra
    return spectrum


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xcalibur_run(scans):
    text = (
        f"RunHeaderInfo\nfirst_scan = 1, last_scan = {scans}, start_time = 3.0\nOperator = Demo Analyst\n\n"
    )
    for scan in range(1, scans + 1):
        text += (
            f"ScanHeader # {scan}\nposition = {scan}, start_mass= 40.000000, end_mass = 550.000000\n"
            f"start_time = {3 + scan / 100:.6f}, end_time = 0.000000, packet_type = 15\n"
            "num_readings = 3, integ_intens = 10510.000000, data packet pos = 0\n"
            "Polarity positive, Cenroid Data, Full Scan Type, MS Scan\n"
            "Turbo Scan Any, IonizationMode ElectronImpact, Corona Any\nDataPeaks\n\n"
        )
        for number, (mz, abundance) in enumerate(PEAKS):
            text += f"Packet # {number}, intensity = {abundance * scan:f}, mass/position = {mz:f}\n"
            text += "saturated = 0, fragmented = 0, merged = 0\n\n"
    return text


TEXTS = {
    "msp": "Name: item 7\nFormula: C10H15N\nRT: 4.1\nNum Peaks: 3\n41 310; 58 9000;\n91 1200;\n\n",
    "amdis-msl": "NAME: item 7\nCASNO: 537462\nNUM PEAKS: 3\n( 41  310) ( 58 9000) ( 91 1200)\n",
    "amdis-elu": (
        "NAME: |SC17|CN1|MP1|RT4.1000|OR1|NT0\nRE\n5 90 7\nNUM PEAKS: 3\n(58,9000 )(91,1200 )(41,310 N0.2)\n"
    ),
    "massbank": (
        "ACCESSION: MSBNK-DEMO-0001\nRECORD_TITLE: item 7; EI-B; MS\nCH$NAME: item 7\nCH$NAME: item seven\n"
        "CH$LINK: CAS 537-46-2\nAC$INSTRUMENT_TYPE: GC-EI-Q\nAC$MASS_SPECTROMETRY: IONIZATION_ENERGY 70 eV\n"
        "AC$CHROMATOGRAPHY: RETENTION_TIME 246 sec\nPK$ANNOTATION: m/z formula\n  58 C3H8N+\nPK$NUM_PEAK: 3\n"
        "PK$PEAK: m/z int. rel.int.\n  41 310 34\n  58 9000 999\n  91 1200 133\n//\n"
    ),
    "mgf": (
        "CHARGE=1+\nBEGIN IONS\nTITLE=item 7\nPEPMASS=0\nRTINSECONDS=246\n41 310\n"
        "58 9000 1+\n91 1200\nEND IONS\n"
    ),
    "masshunter": (
        '#"+EI Scan (rt: 4.050-4.150 min, 13 scans) item 7.D  Subtract "\n#Point,X(Thompsons),Y(Counts)\n'
        "0,41.0,310\n1,58.0,9000\n2,91.0,1200\n"
    ),
    "chemstation": (
        "Scan 839 (4.100 min): ITEM7.D\\data.ms (-830)\nitem 7\nm/z,Abundance\n"
        "41.0,310\n58.0,9000\n91.0,1200\n"
    ),
    "xcalibur": (
        "SPECTRUM - MS\nitem7.raw\n+ c EI Full ms [40.00-550.00]\nScan #: 120-130\nRT: 4.05-4.15\nAV: 11\n"
        "Data points: 3\nMass\tIntensity\n41.00\t310.0\n58.00\t9000.0\n91.00\t1200.0\n"
    ),
    "xcalibur-run": xcalibur_run(1),
    "shimadzu": (
        "[Header]\nData File Name\tC:\\GCMS\\item7.qgd\n\n[Sample Information]\nOperator Name\tDemo Analyst\n"
        "Acquired\t3/14/2026 1:05:00 PM\nSample Name\titem 7\n\n[MS Spectrum]\n# of Peaks\t3\n"
        "Raw Spectrum\t4.100 (scan : 33)\nBackground\tNo Background Spectrum\n"
        "m/z\tAbsolute Intensity\tRelative Intensity\n41.00\t310\t3.44\n58.00\t9,000\t100.00\n"
        "91.00\t1,200\t13.33\n"
    ),
    "table": "Item 7\nm/z;Relative;Intensity\n41,0;3,44;310\n58,0;100;9000\n91,0;13,33;1200\n",
}
