// A text with its words marked where they differ from another's.

import { element } from "./common.js";

// Returns nodes that hold `text`. Words that `other` lacks are marked, and so is a place where it has more.
export function withDifferences(text, other) {
  const [own, theirs] = [text, other].map((each) => each.split(" ").filter(Boolean));
  // The length of the longest common subsequence of what remains of each text.
  const common = Array.from({ length: own.length + 1 }, () => Array(theirs.length + 1).fill(0));
  for (let i = own.length - 1; i >= 0; i--) {
    for (let j = theirs.length - 1; j >= 0; j--) {
      common[i][j] = own[i] === theirs[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const nodes = [];
  let [i, j, dropped, added] = [0, 0, false, false];
  const markGap = () => dropped && !added && nodes.push(element("del"));
  while (i < own.length) {
    if (own[i] !== theirs[j] && j < theirs.length && common[i][j + 1] >= common[i + 1][j]) {
      [j, dropped] = [j + 1, true];
      continue;
    }
    const same = own[i] === theirs[j];
    if (i) nodes.push(" ");
    if (same) markGap();
    nodes.push(same ? own[i] : element("ins", {}, own[i]));
    [i, j, dropped, added] = [i + 1, j + Number(same), dropped && !same, !same];
  }
  dropped ||= j < theirs.length;
  markGap();
  return nodes;
}
