// Which page the reader is on, kept after the "#" so that links, reloads and the back button work.

export function currentAddress() {
  const query = new URLSearchParams(location.hash.replace(/^#\/?\??/, ""));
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

export function fleetLink(search = "", page = 1) {
  const query = String(new URLSearchParams({ ...(search && { search }), ...(page > 1 && { page }) }));
  return query ? `#/?${query}` : "#/";
}
