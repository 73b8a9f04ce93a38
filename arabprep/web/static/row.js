// One line to proofread: its image, its field, and whether it is checked.

import { roleKey } from "./arranging.js";
import { element } from "./common.js";
import { cutting } from "./cutting.js";
import { withDifferences } from "./differences.js";
import { change, draftOf } from "./drafts.js";
import { say } from "./strings.js";

export class Row {
  constructor() {
    this.field = element("div", { contentEditable: "plaintext-only", spellcheck: false, role: "textbox" });
    this.box = element("input", { type: "checkbox", tabIndex: -1, ariaLabel: say("checked"), title: say("checked") });
    this.image = element("div", { onclick: () => this.field.focus() });
    this.cut = element("p", { className: "note cut" });
    this.badge = element("span", { className: "role" });
    this.match = element("button", { className: "match", tabIndex: -1, hidden: true, title: say("takeOffer"), onclick: () => this.takeOffer() });
    this.node = element("li", {}, this.image, element("label", {}, this.box), this.field, this.match, this.badge);
    this.field.oninput = () => this.set(this.typed, true);
    this.field.onblur = () => this.draw();
    this.box.onchange = () => this.check(this.box.checked);
  }

  get typed() {
    return this.field.textContent.replace(/\s+/g, " ").trim();
  }

  // The text and state that the user last set, though the server may not have it yet.
  get wanted() {
    const draft = draftOf(this.line.id);
    if (!draft) return this.line;
    const reverted = draft.text === null;
    return { text: draft.text ?? this.line.reading, checked: draft.checked, corrected: !reverted };
  }

  show(line, place = this.place) {
    Object.assign(this, { line, place });
    this.field.dir = this.node.dir = line.script === "arabic" ? "rtl" : "ltr";
    this.field.ariaLabel = say("line", { number: place.line });
    this.badge.textContent = roleKey(line) === "text" ? "" : say(`role_${roleKey(line)}`);
    this.draw();
  }

  showImage(href, size, room) {
    const { flat: outline, height, script, baseline: [[x, y], [toX, toY]] = [[0, 0], [1, 0]] } = this.line;
    this.cut.textContent = this.line.cut ? say(`cut_${this.line.cut}`) : "";
    if (this.line.cut === "wholly") return void this.image.replaceChildren(this.cut);
    const angle = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
    this.image.replaceChildren(cutting({ href, size, outline, angle, height, rtl: script === "arabic" }, room), this.cut);
  }

  offer(text) {
    this.match.replaceChildren(...withDifferences(text ?? "", text ? this.line.reading : ""));
    this.draw();
  }

  // An edition's text is never offered in place of what the user has typed.
  get offered() {
    return Boolean(this.match.textContent) && !this.wanted.corrected;
  }

  takeOffer() {
    if (!this.offered) return false;
    this.set(this.match.textContent, true);
    return true;
  }

  set(text, checked) {
    change(this.place, this.line, text, checked);
  }

  // A line that is unchecked and unchanged needs no correction on the server.
  check(checked) {
    const { text } = this.wanted;
    this.set(!checked && text === this.line.reading ? null : text, checked);
  }

  // The field that has the caret is left alone, unless it shows another text.
  draw() {
    const { text, checked, corrected } = this.wanted;
    this.box.checked = checked;
    this.match.hidden = !this.offered;
    this.field.classList.toggle("corrected", Boolean(corrected));
    this.node.classList.toggle("unsaved", Boolean(draftOf(this.line.id)));
    const marks = checked ? [] : this.line.doubtful;
    const drawn = JSON.stringify([text, marks]);
    if (this.typed === text && (document.activeElement === this.field || drawn === this.drawn)) return;
    this.drawn = drawn;
    this.field.replaceChildren(...text.split(/( )/).map((part) => (marks.includes(part) ? element("mark", {}, part) : part)));
    this.field.normalize();
  }
}
