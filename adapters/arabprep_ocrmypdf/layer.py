"""Our text layer, in the one form that survives the rest of OCRmyPDF."""

import io
import re
from pathlib import Path

import pikepdf


def save_layer(content: bytes, path: Path) -> None:
    """Save a text layer with its font named as Tesseract's, the only resource OCRmyPDF keeps."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        page, name, kept = pdf.pages[0], pikepdf.Name.F1, []
        for each in pikepdf.parse_content_stream(page):
            operands, operator = list(each.operands), each.operator
            if str(operator) != "gs":  # which only sets the defaults
                kept.append(([name, operands[1]] if str(operator) == "Tf" else operands, operator))
        for font in list(page.resources.get("/Font", {}).values()):
            font.DescendantFonts[0].CIDToGIDMap = pikepdf.Name.Identity  # PDF/A wants it said
            font.ToUnicode = pdf.make_stream(_one_by_one(font.ToUnicode.read_bytes().decode()))
            page.resources.Font = pikepdf.Dictionary(F1=font)
        page.Contents = pdf.make_stream(pikepdf.unparse_content_stream(kept))
        pdf.save(path)


def _one_by_one(characters: str) -> bytes:
    """A ToUnicode map with its ranges spelt out, as Ghostscript garbles those with lists."""

    def rows(found: re.Match[str]) -> str:
        pairs = []
        for first, last, targets in re.findall(r"<(\w+)> <(\w+)> (\[.*?\]|<\w+>)", found[1], re.S):
            listed = re.findall(r"\w+", targets)
            for step in range(int(last, 16) - int(first, 16) + 1):
                target = listed[step] if len(listed) > 1 else f"{int(listed[0], 16) + step:04X}"
                pairs.append(f"1 beginbfchar\n<{int(first, 16) + step:04X}> <{target}>\nendbfchar")
        return "\n".join(pairs)

    return re.sub(r"\d+ beginbfrange(.*?)endbfrange", rows, characters, flags=re.S).encode()
