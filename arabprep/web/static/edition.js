// Giving a document an edition of its work, whose text is then offered beside each line.

import { call, whileBusy } from "./common.js";
import { say } from "./strings.js";

// `changed` is called when there is another edition. Returns a function that shows a document.
export function showEdition(section, id, changed) {
  const $ = (selector) => section.querySelector(selector);
  const path = `documents/${id}/edition`;
  const put = (button, body) => whileBusy(button, async () => {
    $("[role=status]").textContent = say("matched", await (await call(path, { method: "PUT", body })).json());
    $("textarea").value = "";
    await changed();
  });
  $("#edition-choose").onclick = () => $("#edition-file").click();
  $("#edition-file").onchange = ({ target }) => {
    const [file] = target.files;
    target.value = "";
    return file && put($("#edition-choose"), file);
  };
  $("form").onsubmit = (event) => {
    event.preventDefault();
    return put(event.submitter, $("textarea").value);
  };
  $("#edition-remove").onclick = async () => {
    await call(path, { method: "DELETE" });
    $("[role=status]").textContent = "";
    await changed();
  };
  return (doc) => ($("#edition-remove").hidden = !doc.has_edition);
}
