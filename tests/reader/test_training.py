"""The renderer and the training loop, on a scrap of text and the fonts that the tests have."""

import lzma

import numpy as np
import pytest
import torch

from arabprep.reader.alphabet import SYMBOLS, encode
from arabprep.reader.line_image import ROWS
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.samples import varied
from arabprep.reader.saving import from_onnx, to_onnx
from arabprep.reader.traits import LIES, UNWRITTEN, UPRIGHT
from synth import text
from synth.lines.corpus import TEXTS
from synth.lines.render import Renderer
from synth.lines.styles import MANNERS
from training.reader import Trainer


@pytest.fixture(scope="module")
def renderer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("material")
    (folder / "text").mkdir()
    texts = {name: text.PERSIAN for names in TEXTS.values() for name in names}
    texts |= {"ara": text.ARABIC, "ara-vowelled": text.VOWELLED, "urd": text.URDU}
    texts |= {"eng": text.ENGLISH, "fra": text.ENGLISH}
    for name, rows in texts.items():
        (folder / f"text/{name}.txt.xz").write_bytes(lzma.compress("\n".join(rows).encode()))
    return Renderer(folder)


@pytest.mark.parametrize("manner", [name for name in MANNERS if name != "ruqaa"])
def test_every_symbol_that_is_drawn_has_a_class(renderer, manner):
    rng = np.random.default_rng(0)
    for sample in (renderer.sample(rng, manner, UPRIGHT) for _ in range(25)):
        assert "".join(SYMBOLS[each] for each in encode(sample.text)) == sample.text
        assert sample.image.shape == (ROWS, len(sample.kinds))


@pytest.mark.parametrize("lie", LIES)
def test_the_shipped_network_tells_how_a_line_lies(renderer, lie):
    rng = np.random.default_rng(1)
    samples = [renderer.sample(rng, "book", lie) for _ in range(200)]
    long = [s for s in samples if lie == UNWRITTEN or sum(c.isalpha() for c in s.text) > 5]
    assert np.mean([open_reader().look(each.image).lies.argmax() == lie for each in long]) > 0.85


def test_training_lowers_the_loss_resumes_and_saves_what_it_has_learnt(renderer, tmp_path):
    rng = np.random.default_rng(0)
    group = [varied(rng, renderer.sample(rng, "book"), 192, 0, 0) for _ in range(4)]
    trainer, resumed = Trainer(), Trainer()
    losses = [trainer.learn([group], 1000) for _ in range(12)]
    assert losses[-1] < losses[0]
    trainer.save(tmp_path / "checkpoint")
    resumed.resume(tmp_path / "checkpoint")
    for each in trainer, resumed:
        each.learn([group], 1000)
    assert torch.equal(trainer.network.symbols.weight, resumed.network.symbols.weight)
    (tmp_path / "a.onnx").write_bytes(to_onnx(trainer.average, SYMBOLS))
    line = torch.from_numpy(group[0].image[None, None] / np.float32(255))
    saved, own = from_onnx(tmp_path / "a.onnx")(line)[0], trainer.average(line)[0]
    assert torch.allclose(saved, own, atol=0.02 * own.abs().max().item())
    assert open_reader(tmp_path / "a.onnx").symbols == SYMBOLS


def test_a_model_that_is_trained_further_ends_halfway_back_to_its_start():
    trainer = Trainer(SHIPPED)
    trainer.average.symbols.bias.data += 2
    assert torch.allclose(trainer.result().symbols.bias, from_onnx(SHIPPED).symbols.bias + 1)
