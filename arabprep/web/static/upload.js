// Sending a file.

import { call, complain, tell } from "./common.js";
import { say } from "./strings.js";

// "page 2" comes before "page 10".
export const inOrder = (files) => [...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

// The id of the new document, or of that which it went `into`. Nothing if it was refused.
export async function upload(file, fields, limits, into) {
  const message = tell(say("uploading", file), { seconds: 0 });
  try {
    if (file.size > limits.upload * 1e6) throw new Error(say("tooLarge", limits));
    const body = new FormData();
    for (const [name, value] of Object.entries({ ...fields, file })) body.append(name, value);
    return (await (await call(into ? `documents/${into}/pages` : "documents", { method: "POST", body })).json()).id;
  } catch (error) {
    if (!error.message.includes(file.name)) error.message = `\u2068${file.name}\u2069: ${error.message}`;
    return complain(error);
  } finally {
    message.remove();
  }
}
