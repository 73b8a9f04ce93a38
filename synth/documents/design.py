"""The design of a document: its genre, and random CSS."""

from dataclasses import dataclass

from numpy.random import Generator

BOOK_FACES = (
    "Amiri", "Amiri", "Noto Naskh Arabic", "Noto Naskh Arabic", "Scheherazade", "Lateef",
    "KacstBook", "KacstOffice", "KacstOne", "FreeSerif", "Nazli", "PakType Naskh Basic",
    "KacstNaskh", "KacstLetter", "FreeFarsi", "UKIJ Tuz", "UKIJ Basma", "Thabit",
)  # fmt: skip
PLAIN_FACES = (
    "Noto Sans Arabic", "DejaVu Sans", "Harmattan", "Noto Kufi Arabic", "AlArabiya",
    "Noto Sans Arabic", "DejaVu Sans", "UKIJ Ekran", "Homa", "Lemonada",
)  # fmt: skip
DISPLAY_FACES = "Titr", "KacstTitle", "KacstPoster", "AlHor", "Hani", "Furat"
HANDS = "Noto Nastaliq Urdu", "KacstPen", "Alkalami", "UKIJ Nasq", "KacstQurn", "KacstFarsi"
COLOURS = "#c00", "#e36c0a", "#0070c0", "#1f4e79", "#00a050", "#7030a0", "#777", "#8a7a5a"
LATIN_FACES = "Liberation Serif", "Liberation Sans", "DejaVu Serif"
TINTS = "#eee", "#ddd", "#dbe5f1", "#fde9d9"
TABLE_STYLES = (
    "td { border: 1px solid }",
    "td { border: 1px solid }",
    "td { border: 1px solid #999 } tr:first-child { background: TINT }",
    "td { border: 1px solid #999 } tr:first-child { background: DARK; color: #fff }",
    "td { border-block: 1px solid }",
    "table { border-block: 2px solid } tr:first-child { border-bottom: 1px solid }",
    "tr:nth-child(odd) { background: TINT }",
    "td { border: 2px solid #fff; background: TINT } tr:first-child td { background: DARK; color: #fff }",
    "",
    "",
)


@dataclass(frozen=True)
class Genre:
    """The `shares` of its blocks, and the probabilities of a running head, notes and colour."""

    share: float
    shares: dict[str, float]
    head: float
    notes: float
    colour: float


GENRES = {
    "office": Genre(0.24, {"paragraph": 3, "heading": 4, "items": 4, "run_in": 1, "table": 0.7, "lead": 0.5, "figure": 0.2, "labels": 0.15}, 0.5, 0.05, 0.6),
    "manual": Genre(0.14, {"paragraph": 3, "sections": 2.5, "items": 3, "table": 1, "chart": 0.2}, 0.2, 0.15, 0.2),
    "report": Genre(0.12, {"paragraph": 6, "heading": 2.5, "items": 1.2, "table": 1, "figure": 0.4, "chart": 0.7, "sections": 0.5, "run_in": 0.5, "labels": 0.5}, 0.7, 0.25, 0.6),
    "book": Genre(0.19, {"paragraph": 8, "heading": 1.3, "poem": 1.2, "items": 0.5, "lead": 0.3, "run_in": 0.3}, 0.5, 0.65, 0.05),
    "old": Genre(0.14, {"paragraph": 7, "heading": 2, "poem": 1.5, "divider": 1, "signature": 0.3}, 0.25, 0.1, 0),
    "novel": Genre(0.06, {"paragraph": 4, "dialogue": 5, "heading": 0.2, "divider": 0.3}, 0.4, 0.03, 0),
    "hand": Genre(0.05, {"paragraph": 8, "poem": 0.6, "heading": 0.4}, 0, 0, 0.3),
    "cutting": Genre(0.06, {"paragraph": 8, "heading": 1, "items": 1, "poem": 0.5}, 0, 0, 0.1),
}  # fmt: skip


def style_sheet(rng: Generator, genre: str, width: int, height: int) -> str:
    """Random CSS for a page of this genre, and of this size in pixels."""

    def pick(*choices: object) -> object:
        return choices[rng.integers(len(choices))]

    def between(low: float, high: float) -> str:
        return f"{rng.uniform(low, high):.2f}"

    modern, old = genre in ("office", "manual", "report", "cutting"), genre in ("old", "hand")
    face = pick(*HANDS) if genre == "hand" else pick(*BOOK_FACES, *PLAIN_FACES * modern)
    size = width / rng.uniform(*(30, 52) if modern else (24, 42))
    size *= 1.3 if face in ("Scheherazade", "Lateef", "Harmattan") else 1
    leading = rng.uniform(1.35, 2.15) * (
        0.8 if face in ("Scheherazade", "Lateef", "Harmattan") else 1
    )
    leading += 0.6 * (face == "Noto Nastaliq Urdu")
    indent = pick(0, 0, between(0.8, 2.5)) if modern or old else pick(0, *[between(0.8, 2.5)] * 4)
    space = pick(0, between(0.2, 1), between(0.2, 1) if modern else 0)
    hang, inset = rng.uniform(0.9, 2.2), pick(0, between(0.3, 2.5))
    step = rng.uniform(0.7, 2.8)  # from a list to one within it
    margins = " ".join(f"{rng.uniform(0.02, 0.13) * width:.0f}px" for _ in range(2))
    coloured = rng.random() < GENRES[genre].colour
    frame = pick("none", "none", "1px solid #ccc" if modern else "5px double" if old else "none")
    rules = [
        f"body {{ margin: 0; font: {pick(*[400] * 9, 700)} {size:.1f}px/{leading:.2f} '{face}' }}",
        f"main {{ width: {width}px; height: {height}px; padding: {margins} }}",
        f"#body {{ border: {frame}; padding: {0 if frame == 'none' else between(0.3, 1)}em }}",
        f".column {{ text-align: {pick('justify', 'justify', 'start' if modern else 'justify')} }}",
        f"#columns {{ gap: {between(1.2, 3)}em }}",
        f"p {{ margin: 0 0 {space}em; text-indent: {indent}em }}",
        f"b {{ color: {pick(*COLOURS) if coloured else 'inherit'} }}",
        f".item {{ margin-bottom: {pick(0, 0, space)}em; margin-inline-start: {inset}em; text-indent: 0 }}",
        *(
            f".depth{n} {{ margin-inline-start: {float(str(inset)) + n * step:.2f}em }}"
            for n in (1, 2)
        ),
        f"sup {{ font-size: {between(0.55, 0.75)}em; vertical-align: {between(0.4, 0.75)}em; font-family: '{pick(face, face, *LATIN_FACES)}' }}",
        f"table {{ width: {pick('92%', '100%', '75%', 'auto')}; font-size: {between(0.8, 1)}em; margin-inline: {pick('auto', 0)} }}",
        f"td {{ padding: {between(0, 0.4)}em {between(0.4, 1.4)}em; text-align: {pick('start', 'start', 'center')}; vertical-align: {pick('top', 'middle')} }}",
        f"tr:first-child {{ font-weight: {pick(400, 700, 700)} }}",
        str(pick(*TABLE_STYLES))
        .replace("TINT", str(pick(*TINTS)))
        .replace("DARK", str(pick(*COLOURS))),
        f".verse {{ margin: 0 {pick(0, between(0, 14))}%; gap: {between(0.9, 4)}em }}",
        f".verse span {{ text-align-last: {pick('justify', 'justify', 'justify', 'center', 'start')} }}",
        f".caption {{ font-size: {between(0.75, 1)}em; font-weight: {pick(400, 700)} }}",
        f"#notes {{ font-size: {between(0.66, 0.92)}em; line-height: {leading * rng.uniform(0.85, 1):.2f} }}",
        f"#notes p {{ margin: 0; text-indent: {pick(0, 0, 1)}em }}",
        f"#notes hr {{ width: {pick(25, 30, 35, 45, 100, 100, 0)}%; margin-block: {between(0.3, 1.2)}em }}",
    ]
    if rng.random() < 0.7:
        rules.append(f".item {{ padding-inline-start: {hang:.2f}em; text-indent: -{hang:.2f}em }}")
        rules.append(
            f".item i {{ display: inline-block; min-width: {hang - 0.3:.2f}em; text-indent: 0 }}"
        )
    for name, side in ("header", "bottom"), ("footer", "top"):
        rule = pick("none", "none", "1px solid")
        rules.append(
            f"{name} {{ font-size: {between(0.68, 1.05)}em; font-weight: {pick(400, 400, 700)};"
            f" margin-{side}: {between(0.15 if frame != 'none' or rule != 'none' else 0.45, float(str(pick(1, 2.6))))}em;"
            f" border-{side}: {rule}; color: {pick(*COLOURS) if coloured else 'inherit'} }}"
        )
    if coloured and rng.random() < 0.25:
        rules.append(f"header {{ background: {pick(*COLOURS)}; color: #fff }}")
    display = pick(face, face, face, pick(*PLAIN_FACES, *BOOK_FACES, *DISPLAY_FACES))
    for level, (low, high) in enumerate(
        [(1.25, 2), (1, 1.4), (1, 1.3 if genre == "manual" else 1.12)], 1
    ):
        centred = rng.random() < (0.85 if old else (0.7, 0.3, 0.08)[level - 1])
        tinted = coloured and rng.random() < 0.85
        times = 1 if old and rng.random() < 0.55 else rng.uniform(low, high)
        lined = rng.random() < 0.15 * modern
        plain = (
            times > 1.25 or tinted or lined or (centred and old)
        ) and rng.random() < 0.2 + 0.5 * old
        above = pick(0, between(0, 1.4)) if genre == "office" or old else between(0.4, 1.6)
        dress = pick(*["none"] * 14, "1px solid") if modern else "none"
        rules.append(
            f".h{level} {{ font: {400 if plain else 700} {times:.2f}em/{leading:.2f} '{display}';"
            f" margin: {above}em 0 {pick(0, between(0, 0.7))}em; text-indent: {pick(0, 0, indent)}em;"
            f" text-align: {'center' if centred else 'start'};"
            f" color: {pick(*COLOURS) if tinted else 'inherit'} }}"
            f" .h{level} span {{ border: {dress}; text-decoration: {'underline' if lined else 'none'} }}"
        )
        if old and centred and rng.random() < 0.4:
            before, after = list(str(pick("﴿﴾", "❊❊", "()", "❦❦")))
            rules.append(f".h{level}::before {{ content: '{before} ' }}")
            rules.append(f".h{level}::after {{ content: ' {after}' }}")
    return "\n".join(rules)
