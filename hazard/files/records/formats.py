"""Formats of record that we have no reader for, told by their first bytes."""

import re

from hazard.errors import InputError
from hazard.files.parsing.text import InputFile

HEAD_BYTES = 12_000
# By ObsPy's name for each: the usual name, and a pattern for the start of the file.
OBSPY_FORMATS = {
    "MSEED": ("miniSEED", rb"(?s)[\d \x00]{6}[DRQMV][ \x00](?=.{0,120}\x00|0(?:08|10|11))"),
    "SAC": ("SAC", rb"(?s).{304}(?:[\x06\x07]\x00\x00\x00|\x00\x00\x00[\x06\x07])"),
    "SACXY": (
        "alphanumeric SAC",
        rb"(?s)(?=.{0,1200}-12345\.0)(?:(?: *-?\d*\.\d+(?:[eE][-+]\d+)?){5} *\r?\n){14} *-?\d+ ",
    ),
    "GSE2": ("GSE2", rb"(?s)(?:.{0,2000}\n)?WID2 \d{4}/"),
    "GSE1": ("GSE1", rb"WID1 |XW01"),
    "SLIST": ("SLIST", rb"TIMESERIES .*SLIST"),
    "TSPAIR": ("TSPAIR", rb"TIMESERIES .*TSPAIR"),
    "SH_ASC": ("Seismic Handler ASCII", rb"DELTA: \S+\s+LENGTH: "),
    "KINEMETRICS_EVT": ("Kinemetrics EVT", rb"(?s)K[\x00\x01]\x01.{13}KMI"),
    "SEG2": ("SEG-2", rb"\x55\x3a\x01\x00|\x3a\x55\x00\x01"),
    "SEISAN": ("SEISAN", rb"P\0\0\0|\0\0\0P[ -~]{8}|KP [ -~]{79}P"),
    "WIN": ("WIN", rb"(?s)\0\0..[\0-\x99][\x01-\x12][\x01-\x31][\0-\x23][\0-\x59]{2}(?!\0{4})"),
    "Y": ("Nanometrics Y", rb"[IM]\x1f\0\0"),
    "DMX": ("DMX", rb"S6\x05\0"),
    "PDAS": ("PDAS", rb"DATASET .*\s+FILE_TYPE"),
}
_WHOLE_NUMBERS = rb"(?=.*\n[-\d ]{48,}\r?\n)"  # these formats have a block of them, which a mere title has not
UNREAD_FORMATS = {
    "COSMOS": rb"[^\n]*\(Format v\d\d\.\d\d with",
    "GeoNet": rb"[^\n]*accelerogram[^\n]*(?:GNS Science|Geological (?:and|&) Nuclear)",
    "USGS SMC": _WHOLE_NUMBERS
    + rb"\d (?:(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE|FOURIER|UNKNOWN)",
    "CSMIP or USC (V1, V2, V3)": _WHOLE_NUMBERS + rb"[^\n]*(?:CORRECTED ACCELEROGRAM|RESPONSE (?:AND FOURIER|SPECTR))",
    "USGS acceleration, velocity and displacement": rb".{0,900}DATA TYPE=AC\s+NO OF POINTS=",
    "BHRC": rb"\* VOL\dDS",
    "UNAM ASA": rb".*ARCHIVO ESTANDAR DE ACELERACION",
    "HDF5 or ASDF": rb"\x89HDF",
    "miniSEED 3": rb"MS\x03",
    "Python pickle": rb"\x80[\x02-\x05]",
}


def obspy_format(file: InputFile) -> str | None:
    head = file.data[:HEAD_BYTES]
    return next((name for name, (_, start) in OBSPY_FORMATS.items() if re.match(start, head)), None)


def refuse_unread_format(file: InputFile) -> None:
    for name, start in UNREAD_FORMATS.items():
        if re.match(start, file.data[:HEAD_BYTES], re.IGNORECASE | re.DOTALL):
            remedy = "Save its accelerations as columns, headed like time_s,ns_gal,ew_gal,ud_gal."
            raise InputError(f"this is a file in {name} format, which is not read", remedy, file.place())
