// Fine-tuning ("teaching") a model on a document's checked lines, and the list of a user's models.

import { call, download, element, get, whileBusy } from "./common.js";
import { allSaved } from "./drafts.js";
import { say } from "./strings.js";

export const isTeaching = (doc) => ["queued", "running"].includes(doc.lesson?.state);

// Returns a function that shows the state of a document.
export function showTeaching(section, id, session, refresh) {
  const $ = (selector) => section.querySelector(selector);
  let doc;
  $("#teach").onclick = () => whileBusy($("#teach"), async () => {
    if (isTeaching(doc)) await call(`models/${doc.lesson.id}`, { method: "DELETE" });
    else await allSaved(id).then(() => call(`documents/${id}/teach`, { method: "POST" }));
    refresh();
  });
  $("#model-file").onclick = async () => download(await call(`models/${doc.lesson.id}/file`));

  return (given) => {
    const { lesson, checked } = (doc = given);
    section.hidden = session.guest;
    $("#teach").textContent = say(isTeaching(doc) ? "stopTeaching" : "teach");
    $("#teach").disabled = !isTeaching(doc) && (!session.can_teach || checked < session.fewest_lines);
    $("#checked-count").textContent = session.can_teach
      ? say(checked < session.fewest_lines ? "checkMore" : "checkedCount", { count: checked, least: session.fewest_lines })
      : say("needsTorch", { name: 'pip install "arabprep[train]"' });
    Object.assign($("progress"), { hidden: !isTeaching(doc), value: lesson?.progress ?? 0 });
    $("#model-file").hidden = lesson?.state !== "done";
    $("#lesson").textContent = lesson ? sayLesson(lesson) : "";
    $("#lesson").title = lesson?.error ?? "";
  };
}

function sayLesson(lesson) {
  if (lesson.state !== "done") return say(`lesson_${lesson.state}`, lesson);
  return `${say("lesson_done", lesson)} ${say(lesson.after > lesson.before ? "better" : "noBetter")}`;
}

export const finishedModels = async (signal) => (await get("models", signal)).filter((model) => model.state === "done");

export function fillChoice(select, models, chosen) {
  const options = models.map((model) => new Option(say("modelName", model), model.id));
  select.replaceChildren(new Option(say("generalModel"), ""), ...options);
  select.value = models.some((model) => model.id === chosen) ? chosen : "";
  select.closest("label").hidden = !models.length;
}

export function modelItem(model, refresh) {
  const button = (key, onclick) => element("button", { className: "quiet", onclick }, say(key));
  const remove = async () => {
    if (confirm(say("confirmModel", model))) await call(`models/${model.id}`, { method: "DELETE" }).then(refresh);
  };
  return element("li", { className: "row" },
    element("span", {}, say("modelName", model)),
    element("span", { className: "note" }, say("lesson_done", model)),
    button("modelFile", async () => download(await call(`models/${model.id}/file`))),
    button("delete", remove));
}
