"""What lies around a sheet and on it: hands, rulers, colour charts, and other leaves."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels, Points
from arabprep.reader.train.augmentation import clouds

SHIFT = 4  # bits
CHART = (
    (30, 30, 120),
    (0, 160, 220),
    (0, 150, 70),
    (250, 235, 0),
    (225, 30, 40),
    (225, 0, 130),
    (250, 250, 250),
    (90, 50, 50),
    (25, 25, 25),
)


def filled(outline: Points, side: int) -> Pixels:
    """The coverage, to 255, of an outline whose coordinates run from 0 to 1."""
    fine = np.zeros((2 * side, 2 * side), np.uint8)
    points = np.rint((outline * 2 * side - 0.5) * 2**SHIFT).astype(np.int32)
    cv2.fillPoly(fine, [points], 255, cv2.LINE_8, SHIFT)
    return cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA)


def lay(rng: Generator, scene: Pixels, thing: Pixels, cover: Pixels, shadow: float) -> None:
    """Put a thing on the scene where it has `cover`, with a `shadow` this dark beside it."""
    if shadow:
        reach = np.exp(rng.uniform(-0.5, 1.8))
        move = cv2.getRotationMatrix2D((len(cover) / 2,) * 2, rng.normal(0, reach / 3), 1)
        move[:, 2] += rng.normal(0, reach, 2)
        cast = cv2.blur(cv2.warpAffine(cover, move, cover.shape), (int(2 + 1.5 * reach),) * 2)
        scene -= cv2.multiply(scene, cv2.merge([cast] * 3), scale=shadow / 255)
    share = cover / np.float32(255)
    scene[:] = cv2.blendLinear(thing, scene, share, 1 - share)


def lay_flat(rng: Generator, scene: Pixels, image: Pixels, corners: Points) -> Pixels:
    """Lay a flat image with its `corners` (0 to 1, clockwise) there, and return its coverage."""
    side = len(scene)
    sides = np.linalg.norm(corners[[1, 3]] - corners[0], axis=1) * side
    width, height = np.clip(sides, 2, 2 * side).astype(int).tolist()
    own = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    view = cv2.getPerspectiveTransform(own, (corners * side).astype(np.float32))
    small = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
    thing = cv2.warpPerspective(small, view, (side, side), borderMode=cv2.BORDER_REPLICATE)
    lay(rng, scene, thing, cover := filled(corners, side), rng.uniform(0, 0.5))
    return cover


def rectangle(centre: Array, sides: Array, angle: float) -> Points:
    """The corners of a turned rectangle, clockwise from the top left."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return (np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * sides / 2) @ turn + centre


def scale_card(rng: Generator) -> Pixels:
    """A colour chart, a grey wedge or a ruler, lying level."""
    card = np.full((60, 270, 3), rng.choice((245, 235, 215, 170, 30)), np.uint8)
    ink = 230 if card[0, 0, 0] < 100 else 30
    card[:7, :: rng.integers(3, 9)] = card[:12, :: rng.integers(14, 30)] = ink
    card[15:20, 6::27] = card[15:20, 8::27] = ink
    label = "".join(rng.choice(list("abcdeghnoprstu  "), rng.integers(20)))
    cv2.putText(card, label, (int(rng.integers(120)), 31), 0, rng.uniform(0.3, 0.5), (ink,) * 3)
    if (kind := rng.random()) < 0.7:
        wedge = np.linspace(245, 15, 9)[:, None].repeat(3, axis=1)
        patches = (np.array(CHART) if kind < 0.5 else wedge).repeat(30, axis=0)
        top = int(rng.integers(14, 42))
        card[top:], card[top : top + rng.integers(20)] = patches, 130 + patches // 2
    return card


def lay_hand(rng: Generator, scene: Pixels, tip: Points, outward: Points) -> Pixels:
    """A thumb, or fingers, that reach from `outward` to the `tip`. Returns their coverage."""
    side, cover = len(scene), np.zeros(scene.shape[:2], np.uint8)
    heading = np.arctan2(outward[1], outward[0]) + rng.normal(0, 0.5)
    along = np.array([np.cos(heading), np.sin(heading)])
    breadth, beside = side * rng.uniform(0.035, 0.125), along[::-1] * (1, -1)
    for finger in range(rng.choice((1, 1, 1, 2, 4))):
        start = tip * side + finger * breadth * (1.1 * beside + rng.normal(0.2, 0.3) * along)
        knuckle = start + along * breadth * rng.uniform(2, 3.5)
        cv2.line(cover, start.astype(int), knuckle.astype(int), 255, int(breadth), cv2.LINE_AA)
    wrist = knuckle + (along + beside * rng.normal(0, 0.4)) * side
    palm = (knuckle + along * breadth).astype(int), wrist.astype(int)
    cv2.line(cover, *palm, 255, int(breadth * rng.uniform(1.5, 3.2)), cv2.LINE_AA)
    skin = np.array([225, 165, 135]) * (1 - np.array([0, 0.2, 0.3]) * rng.random())
    skin *= rng.uniform(0.3, 1.05) * rng.normal(1, 0.04, 3)
    if rng.random() < 0.1:  # a glove
        skin = rng.uniform(20, 220, 3)
    round_ = cv2.blur(cover, (int(0.7 * breadth) + 1,) * 2) / np.float32(400) + 0.36
    round_ *= 1 + rng.uniform(0, 0.15) * clouds(rng, cover, int(breadth / 2) + 2)  # knuckles
    hand = (round_[..., None] * skin.astype(np.float32)).clip(0, 255).astype(np.uint8)
    nail = tuple(tip * side + along * 0.1 * breadth), (0.7 * breadth, 0.55 * breadth)
    cv2.ellipse(hand, (*nail, np.degrees(heading)), (1.08 * skin + 8).tolist(), -1, cv2.LINE_AA)
    lay(rng, scene, hand, cover, rng.uniform(0.1, 0.5))
    return cover
