"""What other parts use of `plots`, beside its public names."""

from selbergvol.plots._canvas import check_picture_file, write_picture
from selbergvol.plots._figures import write_figures
from selbergvol.plots._histograms import overview_figure

__all__ = [
    "check_picture_file",
    "overview_figure",
    "write_figures",
    "write_picture",
]
