"""A simple pipeline to compare with: PP-OCR's text detector, and Tesseract on its boxes.

python -m benchmarks.speed.detector_ocr OUT LANG IMAGE...
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from arabprep.arrays import Pixels
from arabprep.networks import run_network

DETECTOR, STRIDE = ("rapidocr", "models/PP-OCRv6_det_small.onnx"), 32
# The longer side that the detector sees; its usual threshold; and how far a blob is grown.
SIDE, THRESHOLD, UNCLIP = 960, 0.3, 1.6


def line_images(bgr: Pixels) -> Iterator[Pixels]:
    """Yield each detected box, padded and deskewed, from the top down and from the right."""
    size = np.array(bgr.shape[1::-1])
    small = np.maximum(np.rint(size * SIDE / size.max() / STRIDE), 1).astype(int) * STRIDE
    batch = cv2.resize(bgr, small, interpolation=cv2.INTER_AREA).transpose(2, 0, 1) / 127.5 - 1
    seen = (run_network(*DETECTOR, batch[None])[0, 0] > THRESHOLD).view(np.uint8)
    blobs, _ = cv2.findContours(seen, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    boxes = [cv2.minAreaRect(np.asarray(blob * size / small, np.float32)) for blob in blobs]
    grey, row = cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY), size.max() / 80
    for centre, (width, height), angle in sorted(boxes, key=lambda b: (b[0][1] // row, -b[0][0])):
        turns = round(angle / 90)
        width, height = (height, width) if turns % 2 else (width, height)
        if min(width, height) > 2:
            grown = np.add((width, height), UNCLIP * width * height / (width + height))
            move = cv2.getRotationMatrix2D(centre, angle - 90 * turns, 1)
            move[:, 2] += grown / 2 - centre
            yield cv2.warpAffine(grey, move, grown.astype(int), borderMode=cv2.BORDER_REPLICATE)


def main(out: str, lang: str, *images: str) -> None:
    for image in map(Path, images):
        if lines := list(map(Image.fromarray, line_images(cv2.imread(str(image))))):
            lines[0].save(stack := Path(out, "lines.tif"), save_all=True, append_images=lines[1:])
            command = [
                "tesseract",
                str(stack),
                str(Path(out, image.stem)),
                "-l",
                lang,
                "--psm",
                "7",
            ]
            subprocess.run(command, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
