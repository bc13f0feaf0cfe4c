"""Files in and out: lattice bases in the formats that people and other programs save."""

from selbergvol.formats._read import read_basis
from selbergvol.formats._samples import save_sample
from selbergvol.formats._write import FORMATS, write_basis

__all__ = ["FORMATS", "read_basis", "save_sample", "write_basis"]
