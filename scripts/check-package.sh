#!/bin/sh
# Install the wheel, the sdist and the git repository, each over an earlier version, and run the main
# job from outside the checkout. Then run the core's tests on the oldest libraries that we support.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$root" source
python -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }
git clone --quiet "$root" earlier
GIT_COMMITTER_DATE=2026-01-01T00:00:00Z git -C earlier -c user.name=test -c user.email=test@example.org \
    commit --quiet --amend --allow-empty --no-edit
python -m build --wheel --outdir old earlier >build.log 2>&1 || { cat build.log; exit 1; }
version=$(cd source && python -c "import arabprep; print(arabprep.__version__)")
[ "$(wc -c <"dist/arabprep-$version-py3-none-any.whl")" -lt 30000000 ]
python -m venv venv
PATH="$work/venv/bin:$PATH"

for package in dist/*.whl dist/*.tar.gz "git+file://$root"; do
    echo "Checking $package"
    pip install --quiet old/*.whl
    arabprep --version | grep -q '[.]20260101000000$'
    pip install --quiet --upgrade "$package"
    arabprep --version | grep -q " $version\$"
    arabprep eval "$root/samples/curl.jpg" --psm 6 --min-gain 5 --report report.html >/dev/null
    arabprep segment "$root/samples/curl.jpg" -o out --level subword
    arabprep ocr "$root/samples/photo.jpg" -o out --format pdf --format txt
    grep -q "الحر" out/photo.txt
    # With no Tesseract in reach, our own reader takes over.
    PATH="$work/venv/bin" arabprep ocr "$root/samples/photo.jpg" -o out --format md --format docx
    grep -q "الحر" out/photo.md
    arabprep index "$root/samples/photo.jpg" -o out/index
    arabprep search out/index النخيل --report out/hits.html | grep -q photo.jpg
    arabprep-tesseract "$root/samples/curl.jpg" - -l ara | grep -q .
    python - <<'PYTHON'
from importlib.resources import files
from arabprep_kraken import DEMO_MODEL
import arabprep_ocrmypdf
assert DEMO_MODEL.is_file() and files("arabprep").joinpath("py.typed").is_file()
assert files("arabprep.web").joinpath("static/index.html").is_file()
assert files("arabprep.formats.documents").joinpath("page.schema.json").is_file()
assert files("arabprep.batch").joinpath("templates/review.html.j2").is_file()
assert files("arabprep_tesseract").joinpath("layout.config").is_file()
assert files("arabprep_ocrd").joinpath("ocrd-tool.json").is_file()
PYTHON
    # Without the extra, Kraken is reported as missing.
    status=0
    arabprep ocr "$root/samples/curl.jpg" --engine kraken -m none 2>/dev/null || status=$?
    [ "$status" = 3 ]
    pip uninstall --quiet --yes arabprep
    rm -r out report.html
done

echo "Checking the oldest supported libraries"
pip install --quiet dist/*.whl pytest hypothesis scikit-image -c "$root/scripts/oldest.txt"
cp -r source/tests source/synth source/benchmarks source/samples .
PYTHONPATH=.:tests pytest -q -k "not mixed_archive" \
    --ignore-glob "tests/pagemap/test_*_training.py" --ignore tests/structure/test_typeset.py \
    tests/pagemap tests/enhance tests/geometry tests/ink tests/lines \
    tests/structure tests/stages tests/words tests/adapters/test_tesseract_engine.py \
    tests/formats/test_documents.py
