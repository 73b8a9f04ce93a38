"""Draw the README's picture: `python -m benchmarks before_after`."""

from pathlib import Path

import numpy as np
from PIL import Image

from arabprep import Options, load_pixels, process

ROOT = Path(__file__).parent.parent
HEIGHT, GAP = 620, 24


def main() -> None:
    photo = load_pixels(ROOT / "samples" / "plate.jpg")
    sides = [
        Image.fromarray(each)
        for each in (photo, process(photo, Options(level="page", colour=True)).image)
    ]
    before, after = (
        np.array(side.convert("RGB").resize((side.width * HEIGHT // side.height, HEIGHT)))
        for side in sides
    )
    after[[0, -1]] = after[:, [0, -1]] = 190
    both = np.hstack([before, np.full((HEIGHT, GAP, 3), 255, np.uint8), after])
    Image.fromarray(both).save(ROOT / "docs" / "before-after.jpg", quality=85)


if __name__ == "__main__":
    main()
