"""What other parts use of `plots`, beside its public names."""

from selbergvol.plots._canvas import PICTURE_FORMATS, check_picture_file, load, write_picture
from selbergvol.plots._figures import FIGURES
from selbergvol.plots._histograms import overview_figure

__all__ = [
    "FIGURES",
    "PICTURE_FORMATS",
    "check_picture_file",
    "load",
    "overview_figure",
    "write_picture",
]
