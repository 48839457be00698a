// The page that the reader is on, and the choices made in it. They are kept after the "#", so that
// links, reloads and the back button work.

export const FLEET_LINK = "#/";

export function currentAddress() {
  const query = currentQuery();
  return {
    agentId: query.get("agent") || null,
    groupId: query.get("group") || null,
    warnings: query.has("warnings"),
    search: query.get("search") ?? "",
    page: Math.max(Number.parseInt(query.get("page"), 10) || 1, 1),
  };
}

export function agentLink(id) {
  return `#/?${new URLSearchParams({ agent: id })}`;
}

export function groupLink(id) {
  return `#/?${new URLSearchParams({ group: id })}`;
}

export function recalled(name) {
  return currentQuery().get(name);
}

/** Changes the address without a visit. A choice that is null, false or empty is left out. */
export function remember(choices) {
  const query = currentQuery();
  for (const [name, value] of Object.entries(choices)) {
    if (value || value === 0) query.set(name, value);
    else query.delete(name);
  }
  history.replaceState(null, "", query.size ? `#/?${query}` : FLEET_LINK);
}

function currentQuery() {
  return new URLSearchParams(location.hash.replace(/^#\/?\??/, ""));
}
