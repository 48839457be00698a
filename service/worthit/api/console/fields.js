// A form's fields, and how what is typed in them is read.

import { html } from "./dom.js";

const COORDINATES = /^(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)$/;
// Not all that `Number` takes: a postcode such as 02134, or 0x1F, is a label.
const NUMBER = /^[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const LONGEST_LABEL = 200;

export class FieldError extends Error {
  constructor(field, cause) {
    super(`${field.name}: ${cause}.`);
    this.field = field;
  }
}

export class Field {
  constructor(name, input) {
    this.name = name;
    this.input = input;
    this.element = html("label", {}, name, input);
  }

  static number(name, attributes) {
    return new Field(name, html("input", { type: "number", step: "any", inputmode: "decimal", ...attributes }));
  }

  static text(name, attributes) {
    return new Field(name, html("input", { autocapitalize: "none", ...attributes }));
  }

  static moment(name) {
    return new Field(name, html("input", { type: "datetime-local", max: "9999-12-31T23:59" }));
  }

  static place(name, list) {
    const placeholder = "label, or lat, lon";
    return Field.text(name, { list, placeholder, maxlength: LONGEST_LABEL });
  }

  /** Each option is [value, text]. */
  static choice(name, options) {
    return new Field(name, html("select", {}, options.map(([value, text]) => html("option", { value }, text))));
  }

  blame() {
    this.input.closest("details")?.setAttribute("open", "");
    this.input.setAttribute("aria-invalid", "true");
    this.input.focus();
  }

  /** An empty field is unknown, which is not zero. */
  asNumber() {
    return this.element.hidden || this.input.value === "" ? null : Number(this.input.value);
  }

  asText() {
    return this.input.value.trim() || null;
  }

  /** In RFC 3339. What was typed is a time of that clock's zone. */
  asMoment(clock) {
    return this.input.value ? new Date(clock.whenShowing(this.input.value)).toISOString() : null;
  }

  asPlace(places) {
    if (places.some(({ label }) => label === this.input.value)) return this.input.value;
    const text = this.input.value.trim();
    const [lat, lon] = text.match(COORDINATES)?.slice(1).map(Number) ?? [];
    if (lat === undefined) return text || null;
    if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) return { lat, lon };
    throw new FieldError(this, "give a latitude within ±90, then a longitude within ±180");
  }

  /** Digits are a number, unless they stand in quotes or `takesLabels(name)`. */
  asFeatures(takesLabels) {
    const lines = this.input.value.split("\n").filter((line) => line.trim());
    const pairs = lines.map((line) => {
      const [, name, text] = line.match(/^\s*([^=]+?)\s*=\s*(\S.*?)\s*$/) ?? [];
      if (name === undefined) throw new FieldError(this, `write “${line}” as name=value`);
      const quoted = text.match(/^["“„](.*)["”“]$/)?.[1];
      return [name, quoted ?? (NUMBER.test(text) && !takesLabels(name) ? Number(text) : text)];
    });
    return pairs.length ? Object.fromEntries(pairs) : null;
  }
}
