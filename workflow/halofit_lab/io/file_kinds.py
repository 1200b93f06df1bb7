"""Telling a file's format from its first bytes."""

import re
from typing import NamedTuple

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = b"PK\x03\x04"

_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}


class Format(NamedTuple):
    name: str
    remedy: str  # A sentence that says how to convert it.


def _load_with(reader: str) -> str:
    return f"Load it with {reader}, and save the columns with numpy.savetxt."


_SAVE_AS_CSV = "Save the sheet as CSV."
_FOREIGN = {
    rb"\x89HDF\r\n": Format("a binary HDF5 file", _load_with("h5py")),
    rb"SIMPLE  = {10}": Format("a FITS file", _load_with("astropy.table.Table.read")),
    rb"#ASDF \d": Format("an ASDF file", _load_with("asdf.open")),
    rb"PAR1[\x00-\x1f]": Format("a Parquet file", _load_with("pandas.read_parquet")),
    rb"ARROW1\x00|FEA1\x00": Format("a Feather file", _load_with("pandas.read_feather")),
    rb"\x80[\x02-\x05]": Format("a Python pickle, which could run code", _load_with("pickle.load, if you trust it")),
    rb"MATLAB \d\.\d MAT-file": Format("a MATLAB file", _load_with("scipy.io.loadmat")),
    rb"CDF[\x01\x02\x05]": Format("a netCDF file", _load_with("xarray.open_dataset")),
    rb"SR\x00[\x04\x06]": Format("an IDL save file", _load_with("scipy.io.readsav")),
    rb"SQLite format 3\x00": Format("an SQLite database", _load_with("pandas.read_sql")),
    rb"\xd0\xcf\x11\xe0": Format("an Excel workbook", _SAVE_AS_CSV),
    rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/)": Format("an Excel workbook", _SAVE_AS_CSV),
    rb"PK\x03\x04.{26}mimetype": Format("an OpenDocument file", _SAVE_AS_CSV),
    rb"PK\x03\x04": Format("a zip archive", "Unpack it with unzip, and give the file inside."),
    rb".{257}ustar(\x00|  \x00)": Format("a tar archive", "Unpack it with tar -xf, and give what is inside."),
    rb"\x28\xb5\x2f\xfd": Format("compressed with zstd", "Unpack it with unzstd."),
    rb"\x04\x22\x4d\x18": Format("compressed with LZ4", "Unpack it with unlz4."),
    rb"7z\xbc\xaf": Format("a 7-Zip archive", "Unpack it with 7z x, and give the file inside."),
    rb"%PDF-\d|\x89PNG|\xff\xd8\xff": Format("a picture or a PDF", "Give the numbers from which it was drawn."),
    rb"\{\\rtf": Format("rich text (RTF)", "Save it as plain text."),
    rb"version https://git-lfs": Format("a Git LFS pointer", "Fetch the real file with git lfs pull."),
}


def compression(head: bytes) -> str | None:
    """How a file that starts with `head` is compressed, if it is in a way that we unpack."""
    return next((name for name, magic in _COMPRESSIONS.items() if re.match(magic, head)), None)


def is_compressed(head: bytes) -> bool:
    return compression(head) is not None


def foreign_format(head: bytes) -> Format | None:
    """The format of a file that starts with `head` (512 bytes are enough), if it is one that is no plain table."""
    return next((found for magic, found in _FOREIGN.items() if re.match(magic, head, re.DOTALL)), None)
