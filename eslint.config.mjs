import js from "@eslint/js";
import globals from "globals";

// These are older than the linter. Add none: every new file is to be checked.
const UNCHECKED = [
  "arabprep/evaluate/templates/report.js",
  "arabprep/web/static/arranging.js",
  "arabprep/web/static/book.js",
  "arabprep/web/static/common.js",
  "arabprep/web/static/crop.js",
  "arabprep/web/static/cutting.js",
  "arabprep/web/static/differences.js",
  "arabprep/web/static/docs.js",
  "arabprep/web/static/document.js",
  "arabprep/web/static/downloads.js",
  "arabprep/web/static/drafts.js",
  "arabprep/web/static/edition.js",
  "arabprep/web/static/finding.js",
  "arabprep/web/static/handles.js",
  "arabprep/web/static/home.js",
  "arabprep/web/static/lines.js",
  "arabprep/web/static/main.js",
  "arabprep/web/static/messages.js",
  "arabprep/web/static/replace.js",
  "arabprep/web/static/results.js",
  "arabprep/web/static/row.js",
  "arabprep/web/static/strings.js",
  "arabprep/web/static/teach.js",
  "arabprep/web/static/unsaved.js",
  "arabprep/web/static/upload.js",
  "arabprep/web/static/viewer.js",
];

export default [
  { ignores: [".*/", "build/", "dist/", "out/", ...UNCHECKED] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
];
