// The API's manual, from the server's own description of it.

import { element } from "./common.js";

const api = await (await fetch("/openapi.json")).json();

function fields(operation) {
  const given = (operation.parameters ?? []).map((each) => [each.name, each.in, each.schema]);
  const body = Object.entries(operation.requestBody?.content ?? {}).flatMap(([type, { schema }]) => {
    const { properties } = schema.$ref ? api.components.schemas[schema.$ref.split("/").pop()] : schema;
    return Object.entries(properties ?? {}).map(([name, own]) => [name, type, own]);
  });
  return [...given, ...body].map(([name, place, schema]) =>
    element("li", {}, element("code", {}, name), ` (${place}) ${schema.description ?? schema.enum?.join(", ") ?? ""}`));
}

for (const [path, methods] of Object.entries(api.paths)) {
  for (const [method, operation] of Object.entries(methods)) {
    document.querySelector("main").append(
      element("h2", {}, element("code", {}, `${method.toUpperCase()} ${path}`)),
      element("p", {}, ...operation.description.split("`").map((part, n) => (n % 2 ? element("code", {}, part) : part))),
      element("ul", {}, ...fields(operation)));
  }
}
