"""Scaling a finished PDF, and turning it into pixels."""

import io

import numpy as np
import pypdfium2 as pdfium

_POINTS = 72  # in an inch


def scaled(pdf: bytes, factor: float) -> bytes:
    with pdfium.PdfDocument(pdf) as document:
        page, file = document[0], io.BytesIO()
        pdfium.raw.FPDFPage_TransFormWithClip(page, pdfium.raw.FS_MATRIX(factor, 0, 0, factor, 0, 0), None)
        page.set_mediabox(*(factor * edge for edge in page.get_mediabox()))
        document.save(file)
    return file.getvalue()


def pixels_of(pdf: bytes, dpi: int) -> np.ndarray:
    """Shape (height, width, 4), on white."""
    with pdfium.PdfDocument(pdf) as document:
        just_under = 1 - 1e-5  # or a rounding error would add a row
        bitmap = document[0].render(dpi / _POINTS * just_under, rev_byteorder=True, prefer_bgrx=True)
        return np.array(bitmap.to_numpy())
