// Every address is relative to this page, so that it works at whatever path a proxy serves it.
const root = new URL(".", location.origin + location.pathname);
const response = await fetch(new URL("openapi.json", root));
const spec = { ...(await response.json()), servers: [{ url: root.href.replace(/\/$/, "") }] };
SwaggerUIBundle({ spec, dom_id: "#reference", deepLinking: true, validatorUrl: null });
