// A form that puts an offer, or a set of them, to the agent as a dry run.

import { advice, verdict } from "./advice.js";
import { getAgent, tryOffers } from "./api.js";
import { html } from "./dom.js";
import { FieldError } from "./fields.js";
import { offerFields, situationFields } from "./offer-fields.js";
import { card, quiet } from "./parts.js";

const MOST_OFFERS = 5;
const KNOWN_PLACES = "known-places";

/**
 * Returns the card; `show({ agent, offers, outlook, clock })` to tell it what the page has read; and
 * `pick(field, place)` to fill in "place" or "destination". `ifErased()` hears that the agent is gone.
 */
export function trialCard(id, leaving, ifErased) {
  const offers = [];
  const situation = situationFields(KNOWN_PLACES);
  const labels = html("datalist", { id: KNOWN_PLACES });
  const rows = html("div", { class: "stack" });
  const submit = html("button", { class: "primary" }, "Is it worth it?");
  const add = html("button", { type: "button", onclick: () => resize(1) }, "Add an offer");
  const drop = html("button", { type: "button", onclick: () => resize(-1) }, "Remove the last");
  const buttons = html("div", { class: "buttons" }, submit, add, drop);
  const hint = quiet("A place can also be chosen under Places.");
  const form = html("form", { onsubmit: ask, oninput: () => clear() }, rows, situation.element, hint, buttons, labels);
  const result = html("div", { class: "stack", role: "status" });
  let asking = new AbortController();
  let page;
  resize(1);

  /** Advice stands only beside the figures that it is for. */
  function clear(words = "The advice will show here.") {
    asking.abort();
    asking = new AbortController();
    for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    result.replaceChildren(verdict("", quiet(words)));
  }

  function resize(change) {
    if (change > 0) {
      offers.push(offerFields(offers.length + 1, KNOWN_PLACES));
      rows.append(offers.at(-1).element);
    } else {
      offers.pop().element.remove();
    }
    rows.classList.toggle("several", offers.length > 1);
    add.disabled = offers.length === MOST_OFFERS;
    drop.hidden = offers.length === 1;
    clear();
  }

  async function ask(event) {
    event.preventDefault();
    clear("Asking…");
    const signal = AbortSignal.any([leaving, asking.signal]);
    try {
      // A dry run answers for any id, as for a new agent. So first see that this one is still there.
      const known = { ...page, agent: await getAgent(id, signal) };
      const [tasks, circumstances] = [offers.map((offer) => offer.read(known)), situation.read(known)];
      const answers = await tryOffers(id, tasks, circumstances, signal);
      if (signal.aborted) return;
      const which = (index) => (answers.length > 1 ? ` offer ${index + 1}` : "");
      const asked = tasks.map((task) => ({ ...task, ...circumstances }));
      result.replaceChildren(...answers.map((answer, index) => advice(answer, which(index), asked[index], known)));
    } catch (problem) {
      if (signal.aborted) return;
      if (problem.status === 404 && problem.field !== "adds_to") ifErased();
      else refuse(problem instanceof FieldError ? problem : inFormsWords(problem));
    }
  }

  /** The service names a field by its path in the request, such as "offers.1.duration_s". */
  function inFormsWords(problem) {
    const [, index = 0, name, key] = problem.field?.match(/^(?:offers\.(\d+)\.)?([^.]+)(?:\.(.*))?$/s) ?? [];
    const field = situation.fields[name] ?? offers[index].fields[name];
    if (!field) return problem;
    const [cause] = problem.message.replace(`${problem.field}: `, "").split(/; [^;:]+: /);
    return new FieldError(field, key === undefined ? cause : `“${key}” ${cause}`);
  }

  function refuse({ field, message }) {
    const number = offers.findIndex(({ element }) => field && element.contains(field.input)) + 1;
    const which = offers.length > 1 && number > 0 ? `Offer ${number}, ` : "";
    result.replaceChildren(verdict("problem", html("p", {}, which, message)));
    field?.blame();
  }

  function show(read) {
    page = read;
    const { places } = page.outlook;
    situation.show(page);
    labels.replaceChildren(...places.flatMap(({ label }) => (label === null ? [] : html("option", { value: label }))));
    hint.hidden = !places.length;
    clear();
  }

  function pick(name, text) {
    const { input } = situation.fields[name] ?? offers.at(-1).fields[name];
    input.value = text;
    clear();
    const next = form.querySelector("input:invalid") ?? submit;
    next.focus({ preventScroll: true });
    form.scrollIntoView({ block: "nearest" });
  }

  return { element: card("Try an offer", "A dry run: nothing is stored or learned.", form, result), show, pick };
}
