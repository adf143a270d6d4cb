// The document lies beside this page, and so do the routes, under whatever prefix a proxy adds.

const root = new URL(".", location.href);
const spec = await (await fetch(new URL("openapi.json", root))).json();

SwaggerUIBundle({
  dom_id: "#reference",
  spec: { ...spec, servers: [{ url: root.href.replace(/\/$/, "") }] },
  deepLinking: true,
  tryItOutEnabled: true,
  // By default it sends the document's address to its makers' host, for a badge.
  validatorUrl: null,
});
