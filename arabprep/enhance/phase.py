"""Phase-based binarisation, which finds faint and broken strokes by phase, not darkness.

After Dulla 2019 and Nafchi et al. 2014, with monogenic in place of oriented log-Gabor filters.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels

WAVELENGTHS = (2.0, 4.0, 8.0)  # strokes
SHORTEST_WAVELENGTH = 3.0  # pixels: below this a filter aliases
BANDWIDTH = 0.55  # the log-Gabor's deviation over its centre frequency: two octaves
NOISE_AMPLITUDE = 0.15  # of the faintest ink's contrast
CONGRUENT = 0.65
SHARP_SHARE = 0.3  # of the pixels of a faint stroke
EDGE_DEPTH = 0.45  # a stroke ends where it has this share of the darkness of its core
PAPER_WINDOW = 6  # strokes


def phase_ink(grey: Pixels, certain: Mask, stroke: float, floor: float) -> Mask:
    """The mask of the `certain` ink and of every dark ridge that is as sharp as a pen stroke.

    Stains and bleed-through are blurred: they lack the finest scale, and often a Canny edge.
    `floor` is the contrast, in grey levels, of the faintest stroke that may stand alone.
    """
    denoised, congruency = _phase_features(grey, stroke, NOISE_AMPLITUDE * floor)
    smooth = cv2.GaussianBlur(grey, (0, 0), stroke / 5)
    depth = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, _square(PAPER_WINDOW * stroke))
    core = cv2.dilate(depth, _square(stroke))
    ridges = (denoised < 0) & (depth > np.maximum(EDGE_DEPTH * core, floor / 2))

    edges = cv2.Canny(smooth, floor, 2 * floor, L2gradient=True)
    sharp = (cv2.dilate(edges, _square(3)) > 0) & (congruency > CONGRUENT) & (depth > floor)
    beside = cv2.dilate(certain, _square(3)) > 0
    return certain | (ridges & beside) | _sharp_parts(ridges & ~beside, sharp)


def _phase_features(grey: Pixels, stroke: float, noise: float) -> tuple[Array, Array]:
    """Kovesi's phase-preserving denoised image (ink is negative), and phase congruency (0 to 1)."""
    total = np.zeros((3, *grey.shape), np.float32)
    denoised, amplitudes = np.zeros(grey.shape, np.float32), []
    for response in _monogenic(grey, stroke):
        amplitudes.append(_length(response))
        denoised += response[0] * np.maximum(1 - noise / amplitudes[-1], 0)
        total += response
    agreement = np.maximum(_length(total) - noise * len(WAVELENGTHS), 0) / sum(amplitudes)
    spread = np.minimum(amplitudes[0] / amplitudes[1], 1)
    return denoised, agreement * spread


def _length(vectors: Array) -> Array:
    return np.sqrt(np.einsum("kij,kij->ij", vectors, vectors)) + np.float32(1e-3)


def _monogenic(grey: Pixels, stroke: float) -> Iterator[Array]:
    """For each scale, the (3, H, W) even response and its two Riesz transforms."""
    from scipy import fft

    height, width = grey.shape
    pad = int(WAVELENGTHS[-1] * stroke)
    shape = [fft.next_fast_len(side + 2 * pad, real=True) for side in grey.shape]
    after = shape[0] - height - pad, shape[1] - width - pad
    padded = cv2.copyMakeBorder(grey, pad, after[0], pad, after[1], cv2.BORDER_REFLECT)
    spectrum = fft.rfft2(padded.astype(np.float32))
    spectrum[0, 0] = 0
    v = fft.fftfreq(shape[0]).astype(np.float32)[:, None]
    u = fft.rfftfreq(shape[1]).astype(np.float32)
    radius = np.hypot(u, v)
    radius[0, 0] = 1
    for wavelength in WAVELENGTHS:
        octaves = np.log(radius * np.float32(max(wavelength * stroke, SHORTEST_WAVELENGTH)))
        band = spectrum * np.exp(octaves**2 / np.float32(-2 * np.log(BANDWIDTH) ** 2))
        odd = band * np.complex64(1j) / radius
        responses = fft.irfft2(np.stack([band, odd * u, odd * v]), shape)
        yield responses[:, pad : pad + height, pad : pad + width]


def _sharp_parts(candidates: Array, sharp: Array) -> Mask:
    """The connected parts of `candidates` that have enough `sharp` pixels."""
    count, labels = cv2.connectedComponents(candidates.view(np.uint8))
    votes = np.bincount(labels[sharp], minlength=count)
    keep = votes > SHARP_SHARE * np.bincount(labels[candidates], minlength=count)
    keep[0] = False
    return keep.view(np.uint8).take(labels)


def _square(side: float) -> Mask:
    return np.ones((max(int(side) | 1, 3),) * 2, np.uint8)
