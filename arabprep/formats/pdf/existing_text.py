"""Tell whether the text that a page of a PDF has already is garbled, and remove it."""

import re
import unicodedata
from typing import Any

import pikepdf

from arabprep.reader.alphabet import as_shapes
from arabprep.reader.language_model import GAP, code_of, open_language_model
from arabprep.reader.languages import MODELLED

FEWEST_LETTERS, SAMPLE = 40, 2000
UNLIKELY = 3.6  # nats for each letter; prose has about two
BROKEN = 0.015  # share of the words
# Characters that no text holds, and the ligature of lam and alif the wrong way round.
DAMAGE = re.compile("[\ufffd\ue000-\uf8ff\x00-\x08\x0e-\x1f]|^[وفب]?ا[اأإآ]ل")
MOJIBAKE = re.compile("[À-ÿ]{3}")
INVISIBLE = 3  # a mode of drawing text
SHOWING = ("Tj", "TJ", "'", '"')
FORM_DEPTH = 4


def is_poor(text: str) -> bool:
    """Whether the text is garbage, or has its letters reversed, as in many Arabic PDFs."""
    words = unicodedata.normalize("NFKC", text[: 5 * SAMPLE]).split()
    if sum(bool(DAMAGE.search(word)) for word in words) > BROKEN * len(words) + 1:
        return True
    if sum(bool(MOJIBAKE.search(word)) for word in words) > len(words) / 4:
        return True
    codes = [code for code in map(code_of, as_shapes(" ".join(words))) if code][:SAMPLE]
    if sum(code != GAP for code in codes) < FEWEST_LETTERS:
        return False
    forward, backward = (min(_cost(codes[::way], lang) for lang in MODELLED) for way in (1, -1))
    return forward > min(UNLIKELY, backward)


def remove_text(pdf: pikepdf.Pdf, page: pikepdf.Page) -> None:
    """Remove the page's invisible text. Visible text stays, but is extracted as spaces."""
    content, page.Resources = _silenced(pdf, page, FORM_DEPTH)
    page.Contents = pdf.make_stream(b"/Span <</ActualText ()>> BDC\n%b\nEMC" % content)


def _cost(codes: list[int], lang: str) -> float:
    model, context, costs = open_language_model(lang), GAP, []
    for code in codes:
        if not code == GAP == context & 63:
            cost, context = model.step(context, code)
            costs.append(cost)
    return sum(costs) / len(costs)


def _silenced(pdf: pikepdf.Pdf, holder: Any, depth: int) -> tuple[bytes, pikepdf.Dictionary]:
    """New content and resources for a page or a form, with no text that can be extracted.

    The old ones are left alone, as other pages may share them.
    """
    kept: list[Any] = []
    modes: list[Any] = [0]
    marked = 0
    for each in pikepdf.parse_content_stream(holder):
        operator = str(each.operator)
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and modes[1:]:
            modes.pop()
        elif operator == "Tr" and each.operands:
            modes[-1] = each.operands[0]
        nested = marked + (operator in ("BMC", "BDC")) - (operator == "EMC")
        if nested >= 0 and (operator not in SHOWING or modes[-1] != INVISIBLE):
            marked = nested
            kept.append(each)
    kept += [([], pikepdf.Operator("EMC"))] * marked  # or ours would close the wrong one
    resources = pikepdf.Dictionary(dict(holder.get("/Resources", {}).items()))
    if "/Font" in resources:
        resources.Font = {name: _blank(pdf, font) for name, font in resources.Font.items() if font}
    if "/XObject" in resources and depth:
        forms = resources.XObject.items()
        resources.XObject = {name: _form(pdf, each, depth - 1) for name, each in forms}
    return pikepdf.unparse_content_stream(kept), resources


def _form(pdf: pikepdf.Pdf, form: Any, depth: int) -> Any:
    if form is None or form.get("/Subtype") != "/Form":
        return form
    content, resources = _silenced(pdf, form, depth)
    own = {k: v for k, v in form.stream_dict.items() if k not in ("/Filter", "/DecodeParms")}
    return pdf.make_stream(content, own | ({"/Resources": resources} if resources.keys() else {}))


def _blank(pdf: pikepdf.Pdf, font: Any) -> Any:
    digits = 4 if font.get("/Subtype") == "/Type0" else 2
    spaces = " ".join(["<0020>"] * 256)
    rows = "".join(
        f"1 beginbfrange <{start:0{digits}X}> <{start + 255:0{digits}X}> [{spaces}] endbfrange\n"
        for start in range(0, 16**digits, 256)
    )
    table = (
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapType 2 def\n"
        f"1 begincodespacerange <{'0' * digits}> <{'F' * digits}> endcodespacerange\n"
        f"{rows}endcmap CMapName currentdict /CMap defineresource pop end end"
    )
    tables = pdf.Root.get("/ArabprepBlanks") or pdf.make_indirect(pikepdf.Dictionary())
    if (key := f"/Digits{digits}") not in tables:  # one of each for the whole file
        tables[key], pdf.Root.ArabprepBlanks = pdf.make_stream(table.encode()), tables
    return pdf.make_indirect(pikepdf.Dictionary(dict(font.items()) | {"/ToUnicode": tables[key]}))
