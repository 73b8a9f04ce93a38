"""Train the demo model for Kraken on rendered lines: python -m training.kraken_demo WORK.

WORK is a folder for the lines and a checkpoint. A run that is stopped goes on from there.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import click
import cv2
import numpy as np
import torch
from kraken.lib.codec import PytorchCodec
from kraken.lib.ctc_decoder import greedy_decoder
from kraken.lib.vgsl import TorchVGSLModel
from kraken.models import write_safetensors
from rapidfuzz.distance import Levenshtein

from arabprep.arrays import Pixels
from arabprep_kraken import DEMO_MODEL
from synth.kraken_lines import ALPHABET, LINE_HEIGHT, training_line

NETWORK = (
    f"[1,{LINE_HEIGHT},0,1 Cr5,5,24,2,2 Gn4 Cr3,3,48,2,2 Gn8 Cr3,3,64,2,1 Gn8 "
    f"S1(1x0)1,3 Cr1,3,128 Gn8 Lbx96 O1c{len(ALPHABET) + 1}]"
)
LINES, HELD_OUT = 20_000, 200
STEPS, BATCH = 3_600, 12
LEARNING_RATE = 3e-3
SAVE_EVERY = 250
SIDE_PADDING = 16  # Kraken's default when it reads
STRETCH = (0.8, 1.25)

Example = tuple[Pixels, str]


@dataclass
class Training:
    """Everything that a checkpoint holds."""

    model: TorchVGSLModel
    optimiser: torch.optim.Optimizer
    schedule: torch.optim.lr_scheduler.LRScheduler

    @classmethod
    def start(cls, checkpoint: Path) -> "Training":
        torch.manual_seed(0)
        model = TorchVGSLModel(
            vgsl=NETWORK,
            codec=PytorchCodec(ALPHABET).c2l,
            model_type=["recognition"],
            seg_type="baselines",
            one_channel_mode="L",
            legacy_polygons=False,
        )
        optimiser = torch.optim.AdamW(model.parameters())
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, LEARNING_RATE, total_steps=STEPS, pct_start=0.1
        )
        training = cls(model, optimiser, schedule)
        if checkpoint.exists():
            for name, state in torch.load(checkpoint).items():
                getattr(training, name).load_state_dict(state)
        return training

    @property
    def steps_done(self) -> int:
        return self.schedule.last_epoch

    def save(self, checkpoint: Path) -> None:
        partial = checkpoint.with_suffix(".partial")
        torch.save({name: part.state_dict() for name, part in vars(self).items()}, partial)
        partial.replace(checkpoint)

    def step(self, by_width: Sequence[Example]) -> None:
        """Learn from a few lines of like width, so that little of the batch is padding."""
        rng = np.random.default_rng(self.steps_done)
        near = rng.integers(len(by_width)) + rng.integers(-200, 200, BATCH)
        images, texts = zip(*(by_width[i] for i in near.clip(0, len(by_width) - 1)), strict=True)
        logits, _ = self.model(_to_tensor(images, rng.uniform(*STRETCH)))
        scores = logits.squeeze(2).permute(2, 0, 1).log_softmax(2)
        labels = [self.model.codec.encode(text) for text in texts]
        loss = torch.nn.functional.ctc_loss(
            scores,
            torch.cat(labels),
            [len(scores)] * BATCH,
            [len(label) for label in labels],
            zero_infinity=True,
        )
        self.optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
        self.optimiser.step()
        self.schedule.step()

    def error_rate(self, examples: Sequence[Example]) -> float:
        errors = 0
        for image, text in examples:
            with torch.no_grad():
                logits, _ = self.model(_to_tensor([image]))
            (labels,) = greedy_decoder(logits.softmax(1).squeeze(2))
            read = "".join(letter for letter, *_ in self.model.codec.decode(labels))
            errors += Levenshtein.distance(read, text)
        return errors / sum(len(text) for _, text in examples)


def _to_tensor(images: Sequence[Pixels], stretch: float = 1.0) -> torch.Tensor:
    """Batch the images as Kraken feeds a network: white on black, padded at both ends."""
    images = [cv2.resize(image, None, fx=stretch, fy=1) for image in images]
    width = max(image.shape[1] for image in images) + 2 * SIDE_PADDING
    batch = np.zeros((len(images), 1, LINE_HEIGHT, width), np.float32)
    for row, image in zip(batch, images, strict=True):
        row[0, :, SIDE_PADDING : SIDE_PADDING + image.shape[1]] = 1 - image / 255
    return torch.from_numpy(batch)


def load_examples(cache: Path) -> list[Example]:
    """The rendered lines, kept side by side in one array."""
    if not cache.exists():
        with ProcessPoolExecutor(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
            images, texts = zip(*pool.map(training_line, range(LINES), chunksize=100), strict=True)
        ends = np.cumsum([image.shape[1] for image in images])
        np.savez(cache, pixels=np.hstack(images), ends=ends, texts=texts)
    with np.load(cache) as saved:
        lines = np.hsplit(saved["pixels"], saved["ends"][:-1])
        return list(zip(lines, saved["texts"].tolist(), strict=True))


@click.command(help=__doc__)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), default=DEMO_MODEL)
@click.option("--seconds", default=float("inf"), help="Stop after this long.")
def main(work: Path, output: Path, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    work.mkdir(parents=True, exist_ok=True)
    examples, checkpoint = load_examples(work / "lines.npz"), work / "checkpoint.pt"
    by_width = sorted(examples[HELD_OUT:], key=lambda example: example[0].shape[1])
    training = Training.start(checkpoint)
    while training.steps_done < STEPS and time.monotonic() < deadline:
        training.step(by_width)
        if training.steps_done % SAVE_EVERY == 0:
            training.save(checkpoint)
    training.save(checkpoint)
    rate = training.error_rate(examples[:HELD_OUT])
    click.echo(f"step {training.steps_done} of {STEPS}: CER {rate:.1%} on held-out lines")
    write_safetensors([training.model], output)


if __name__ == "__main__":
    main()
