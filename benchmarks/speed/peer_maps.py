"""Flatten images with a peer, and keep its map: python peer_maps.py PEER OUT IMAGE...

OUT/NAME.npy holds where a lattice over OUT/NAME.png, from corner to corner, lies in the image.
Runs in the peers' environment, so it imports nothing of ours.
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

NODES = 60


def uvdoc(out: Path, path: Path) -> None:
    from uvdoc import load_model

    model = load_model()
    image = Image.open(path).convert("RGB")
    model.inference(image).save(out / f"{path.stem}.png", compress_level=1)
    grid = model.session.run(None, {"input": model.prepare_input(image)[0].astype(np.float16)})[0]
    lattice = (grid[0].transpose(1, 2, 0).astype(float) + 1) / 2 * (np.array(image.size) - 1)
    np.save(out / f"{path.stem}.npy", lattice)


def page_dewarp(out: Path, path: Path) -> None:
    import cv2
    from page_dewarp import __main__, dewarp

    def remap(image: np.ndarray, x: np.ndarray, y: np.ndarray, *rest: object) -> np.ndarray:
        rows, columns = (np.linspace(0, side - 1, NODES).round().astype(int) for side in x.shape)
        np.save(
            out / f"{path.stem}.npy", np.dstack([each[np.ix_(rows, columns)] for each in (x, y)])
        )
        return cv2.remap(image, x, y, *rest)

    dewarp.remap = remap
    sys.argv[1:] = ["-x", "10", "-y", "10", "-nb", "1", "-o", str(out), str(path)]
    try:
        __main__.main()
    except (MemoryError, cv2.error) as error:  # its fit can run away, to a page of 200 GB
        print(f"{path.name}: {error}", file=sys.stderr)
    if (written := out / f"{path.stem}_thresh.png").exists():
        written.rename(out / f"{path.stem}.png")


if __name__ == "__main__":
    peer, folder, *names = sys.argv[1:]
    for name in names:
        {"uvdoc": uvdoc, "page-dewarp": page_dewarp}[peer](Path(folder), Path(name))
