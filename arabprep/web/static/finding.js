// Finding a text whatever its vowel marks, and replacing it so that they stay.

const MARK = "[\\p{Mn}\\u0640]", LETTER = "[\\p{L}\\p{M}\\p{N}]";
const hasMarks = (text) => new RegExp(MARK, "u").test(text);
const escaped = (text) => text.replace(/[$()*+.?[\\\]^{|}/]/g, "\\$&");
// Splits a text into letters, each with its vowel marks.
const lettersOf = (text) => [...text.matchAll(new RegExp(`(.)(${MARK}*)`, "gsu"))].map(([, base, marks]) => ({ base, marks }));

// Returns a pattern that requires the typed vowel marks and allows any others. Its one group is the whole hit.
export function patternOf(query, wholeWords) {
  const letter = ({ base, marks }) =>
    `${escaped(base)}${[...marks].map((mark) => `(?=${MARK}*${mark})`).join("")}${MARK}*`;
  const body = hasMarks([...query][0]) ? escaped(query) : lettersOf(query).map(letter).join("");
  return new RegExp(wholeWords ? `(?<!${LETTER})(${body})(?!${LETTER})` : `(${body})`, "gu");
}

// The letters that stay keep their marks, unless the user has typed some in either field.
export function replacementFor(hit, query, replacement) {
  if (hasMarks(query + replacement)) return replacement;
  const [old, fresh] = [lettersOf(hit), [...replacement]];
  const most = Math.min(old.length, fresh.length);
  let head = 0, tail = 0;
  while (head < most && old[head].base === fresh[head]) head++;
  while (head + tail < most && old.at(-1 - tail).base === fresh.at(-1 - tail)) tail++;
  const marksAt = (n) => (n < head || old.length === fresh.length ? old[n] : fresh.length - n <= tail ? old.at(n - fresh.length) : {}).marks;
  return fresh.map((base, n) => base + (marksAt(n) ?? "")).join("");
}
