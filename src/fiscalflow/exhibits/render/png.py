"""PNG files with 256 colours, which are a third of the size."""

import io

import numpy as np
from PIL import Image

_SHADE = 0xF8F8F8  # colours that agree in the top five bits of each channel are one shade


def png_of(rgba: np.ndarray, dpi: int) -> bytes:
    """Of opaque pixels of shape (height, width, 4). Flat areas keep their exact colour."""
    pixels = rgba.reshape(-1).view("<u4")
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])
    lengths = np.diff(starts, append=len(pixels))
    colours, colour_of_run = np.unique(pixels[starts], return_inverse=True)
    by_area = colours[np.argsort(-np.bincount(colour_of_run, lengths), kind="stable")]
    commonest_of_each_shade = np.sort(np.unique(by_area & _SHADE, return_index=True)[1])
    palette = _channels(by_area[commonest_of_each_shade[:256]])
    nearest = ((palette**2).sum(axis=1) - 2 * _channels(colours) @ palette.T).argmin(axis=1)
    image = Image.fromarray(
        np.repeat(nearest.astype(np.uint8)[colour_of_run], lengths).reshape(rgba.shape[:2])
    )
    image.putpalette(palette.astype(np.uint8).tobytes())
    image.save(file := io.BytesIO(), format="png", dpi=(dpi, dpi))
    return file.getvalue()


def _channels(colours: np.ndarray) -> np.ndarray:
    return colours.view(np.uint8).reshape(-1, 4)[:, :3].astype(np.float32)
