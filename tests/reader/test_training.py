"""The renderer and the training loop, on a scrap of text and the fonts that the tests have."""

import lzma
import os
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
import torch
from fontTools.ttLib import TTFont
from rapidfuzz.distance import Levenshtein

from arabprep.reader import script_model
from arabprep.reader.alphabet import SYMBOLS, encode
from arabprep.reader.decoding import best_path
from arabprep.reader.line_image import ROWS, line_image
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.train.layers import ReaderLayers
from arabprep.reader.train.loss import CPU, half_precision
from arabprep.reader.train.saving import from_onnx, to_onnx
from arabprep.reader.traits import ORIENTATIONS, UNWRITTEN, UPRIGHT
from synth import text
from synth.fonts import find_font
from synth.lines import graphite
from synth.lines import scripts as other_scripts
from synth.lines.corpus import TEXTS
from synth.lines.pen import Scribe
from synth.lines.render import SPECIAL, Renderer
from synth.lines.styles import MANNERS
from synth.subwords import render_subwords
from training import scripts as script_training
from training.batch_augmentation import augmented
from training.language_model import older_urdu
from training.line_pool import LinePool, packed
from training.muon import orthogonalised
from training.reader import Trainer
from training.reader_loss import reading_loss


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


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_the_shipped_network_tells_how_a_line_lies(renderer, orientation):
    rng = np.random.default_rng(1)
    samples = [renderer.sample(rng, "book", orientation) for _ in range(200)]
    long = [s for s in samples if orientation == UNWRITTEN or sum(c.isalpha() for c in s.text) > 5]
    assert (
        np.mean(
            [
                open_reader().forward(each.image).orientations.argmax() == orientation
                for each in long
            ]
        )
        > 0.85
    )


def test_training_lowers_the_loss_resumes_and_saves_what_it_has_learnt(renderer, tmp_path):
    rng = np.random.default_rng(0)
    group = augmented(packed(rng, [renderer.sample(rng, "book") for _ in range(4)], 192))
    trainer, resumed = Trainer(), Trainer()
    losses = [trainer.learn([group], 1000) for _ in range(12)]
    assert losses[-1] < losses[0]
    trainer.save(tmp_path / "checkpoint")
    resumed.resume(tmp_path / "checkpoint")
    for each in trainer, resumed:
        each.learn([group], 1000)
    assert torch.equal(trainer.network.symbols.weight, resumed.network.symbols.weight)
    (tmp_path / "a.onnx").write_bytes(to_onnx(trainer.average, SYMBOLS))
    line = group.images[:1]
    saved, own = from_onnx(tmp_path / "a.onnx")(line)[0], trainer.average(line)[0]
    assert torch.allclose(saved, own, atol=0.02 * own.abs().max().item())
    assert open_reader(tmp_path / "a.onnx").symbols == SYMBOLS


def test_a_network_that_is_given_a_start_ends_halfway_back_to_it():
    trainer = Trainer(SHIPPED)
    trainer.start = from_onnx(SHIPPED)
    trainer.average.symbols.bias.data += 2
    assert torch.allclose(trainer.result().symbols.bias, from_onnx(SHIPPED).symbols.bias + 1)


@pytest.mark.parametrize("genre", [name for name in SPECIAL if name])
def test_the_shipped_network_reads_the_lines_of_forms_and_primers(renderer, genre, monkeypatch):
    monkeypatch.setattr("synth.lines.render.SPECIAL", {genre: (1, ("book", "modern"))})
    monkeypatch.setattr("synth.lines.render.FROM_AFAR", 0)
    rng, network = np.random.default_rng(0), open_reader()
    samples = [renderer.sample(rng, orientation=UPRIGHT) for _ in range(30)]
    paths = (best_path(network.probabilities(each.image)) for each in samples)
    read = ["".join(network.symbols[each.number] for each in path) for path in paths]
    errors = sum(map(Levenshtein.distance, read, (each.text for each in samples)))
    assert errors < 0.07 * sum(len(each.text) for each in samples)


def test_the_pool_keeps_the_latest_lines_with_their_own_labels(renderer):
    rng, pool = np.random.default_rng(0), LinePool(4 * 160, CPU)
    chunks = [packed(rng, [renderer.sample(rng, "book", UPRIGHT)], 160) for _ in range(7)]
    for each in chunks:
        pool.add(each)
    drawn = pool.draw(rng, 60 * 160)
    pairs = zip(drawn.images.numpy(), drawn.targets.numpy(), strict=True)
    assert {(a.tobytes(), b.tobytes()) for a, b in pairs} == {
        (each.images.numpy().tobytes(), each.targets.numpy().tobytes()) for each in chunks[3:]
    }


def test_augmentation_stays_on_the_device_of_its_lines(renderer):
    """Torch's meta device stands in for a GPU: it refuses to be mixed with the processor too."""
    rng, pool = np.random.default_rng(0), LinePool(1000, torch.device("meta"))
    pool.add(packed(rng, [renderer.sample(rng, "book") for _ in range(3)], 160))
    lines = augmented(pool.draw(rng, 800))
    assert {each.device.type for each in lines.parts} == {"meta"}
    assert lines.images.shape == (5, 1, ROWS, 160)


def test_a_teacher_is_followed_only_where_it_reads_as_well_as_its_pupil(renderer):
    rng, shipped = np.random.default_rng(0), from_onnx(SHIPPED).eval()
    torch.manual_seed(0)
    lines = augmented(packed(rng, [renderer.sample(rng, "pen", UPRIGHT) for _ in range(6)], 352))
    alone = reading_loss(shipped, lines)
    assert reading_loss(shipped, lines, ReaderLayers(len(SYMBOLS)).eval()) == alone
    assert reading_loss(shipped, lines, shipped) < 0.9 * alone


def test_graphite_joins_the_letters_of_awami_and_sets_them_down_a_slope():
    path = find_font("Awami Nastaliq")
    slots, width = graphite.shape(path, "محمل")
    assert {each.letter for each in slots} == {0, 1, 2, 3}
    assert slots[0].y > slots[-1].y
    assert 0 < slots[0].x < slots[-1].x <= width + 1
    font = TTFont(path)
    assert font.getGlyphName(slots[0].glyph) != font.getBestCmap()[ord("م")]


def test_the_pen_writes_every_pair_of_letters_that_join():
    scribe = Scribe(np.random.default_rng(0))
    scribe.stacks = 1
    for first in "بتجحسصطعفقكلمنهي":
        for second in "ابجدرسصطعفقكلمنهوي":
            for subword in first + second, "ب" + first + second:
                assert np.isfinite(np.vstack(scribe.write(subword).strokes)).all()


def test_the_file_in_8_bits_names_what_its_exact_weights_name(renderer):
    rng, exact = np.random.default_rng(0), from_onnx(SHIPPED).eval()
    for _ in range(5):
        image = renderer.sample(rng, "book", UPRIGHT).image
        own = exact(torch.from_numpy(image[None, None] / np.float32(255)))[0][0].argmax(0).numpy()
        assert (
            np.mean(open_reader().forward(image).probabilities.argmax(axis=1) == own[::-1]) > 0.95
        )


def test_a_shallower_model_of_a_release_is_trained_further_from_what_it_read(last_released):
    path = Path(last_released.split(os.pathsep)[0], "arabprep/reader/reader-v1.onnx")
    image = line_image(*astuple(render_subwords(text.ARABIC[1], "Amiri", 40).strip)[:3])[0]
    own = from_onnx(path).eval()(torch.from_numpy(image[None, None] / np.float32(255)))[0]
    named = open_reader(path).forward(image).probabilities.argmax(axis=1)
    assert np.count_nonzero(named) > 30
    assert np.mean(own[0].argmax(0).numpy()[::-1] == named) > 0.97


@pytest.mark.parametrize("shape", [(24, 64), (64, 24)])
def test_muon_steps_as_far_along_every_direction_of_the_gradient(shape):
    gradient = torch.randn(shape, generator=torch.Generator().manual_seed(0))
    gradient[:6] *= 5
    step = orthogonalised(gradient)
    left, _, right = torch.linalg.svd(gradient, full_matrices=False)
    lengths = left.T @ step @ right.T
    assert lengths.diag().min() > 0.6
    assert torch.allclose(lengths, lengths.diag().clamp(max=1.3).diag(), atol=0.1)


def test_older_urdu_writes_its_waws_and_joins_its_small_words():
    assert older_urdu("اس کو ان لوگوں کی طرف اسلام") == "اوسکو اون لوگونکیطرف اسلام"


def test_a_torch_that_cannot_tell_of_bfloat16_learns_in_full_precision(monkeypatch):
    monkeypatch.delattr(torch.cpu, "_is_avx512_bf16_supported", raising=False)  # as in 2.4
    with half_precision():
        assert (torch.ones(2, 2) @ torch.ones(2, 2)).dtype == torch.float32


def test_the_script_model_is_fitted_to_rendered_lines(renderer, monkeypatch):
    few = {name: other_scripts.SCRIPTS[name] for name in ("hebrew", "syriac")}
    monkeypatch.setattr(other_scripts, "SCRIPTS", few)
    monkeypatch.setattr(script_training, "KINDS", {"foreign": 0.4, "music": 0.1, "plain": 0.5})
    rng, fonts = np.random.default_rng(0), other_scripts.Scripts()
    drawn = [script_training.draw_line(rng, renderer, fonts) for _ in range(160)]
    seen = [(line, open_reader().forward(line)) for line, _ in drawn]
    columns = [rng.choice(script_model.column_features(*each), 24) for each in seen]
    labels = np.array([foreign for _, foreign in drawn])
    weights = script_training.fit(np.stack(columns[:120]), labels[:120])
    monkeypatch.setattr(script_model, "_weights", lambda: weights)
    odds = np.array([script_model.foreign_odds(*each) for each in seen[120:]])
    assert np.mean((odds > 0) == labels[120:]) > 0.8
