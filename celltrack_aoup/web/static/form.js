// A form made from the declared options. Its values are text, as in a sheet's cells.

import { button, el, fill, hint, reveal } from "./dom.js";
import { session } from "./server.js";

export const LENGTHS = { um: "µm", nm: "nm", mm: "mm" };
export const ROLES = { track: "Track", frame: "Frame", time: "Time", x: "x", y: "y", z: "z", movie: "Movie" };
export const TIMES = { min: "min", s: "s", h: "h", ms: "ms" };

let fieldsMade = 0;

export function menu(choices, value, onchange) {
  const all = value && !choices.some(([each]) => each === value) ? [...choices, [value, value]] : choices;
  const select = el("select", { onchange: () => onchange(select.value) }, all.map(([each, text]) => el("option", { value: each }, text)));
  select.value = value ?? "";
  return select;
}

/** A number with a menu of units. Its value reads 0.65um. */
export function quantity(units, label, value, onchange) {
  const [, number = "", written = ""] = /^\s*([-+\d.,]*(?:e[-+]?\d+)?)\s*(.*)$/i.exec(value ?? "");
  const changed = () => onchange(input.value.trim() && input.value.trim() + unit.value);
  const input = el("input", { value: number, inputMode: "decimal", onchange: changed, "aria-label": label });
  const unit = menu(Object.entries(units), written || Object.keys(units)[0], () => input.value && changed());
  unit.setAttribute("aria-label", `Unit (${Object.values(units).join(", ")})`);
  return el("span", { className: "quantity" }, input, unit);
}

export function labelled(label, control, help) {
  const target = control.querySelector("input") ?? control;
  target.id = `field-${++fieldsMade}`;
  const caption = el("label", { htmlFor: target.id }, label);
  const parts = control.type === "checkbox" ? el("label", {}, control, ` ${label}`) : [caption, control];
  return el("div", { className: "field" }, parts, help && hint(help));
}

export class Form {
  constructor(task, onchange = () => {}) {
    this.declared = new Map(session.fields[task].map((field) => [field.name, field]));
    this.values = {};
    this.places = new Map();
    this.controls = new Map();
    this.onchange = onchange;
  }

  set(name, value) {
    if (value) this.values[name] = value;
    else delete this.values[name];
    this.onchange(name);
  }

  /** Set an option from outside its field, as a remedy does. */
  apply(name, value) {
    this.values[name] = value;
    this.redraw(name);
  }

  redraw(name) {
    this.places.get(name)?.replaceWith(this.field(name, ...this.controls.get(name)));
  }

  /** The field of an option. `control` makes its input from the value and a setter; by default that follows from its kind. */
  field(name, control, help) {
    const field = this.declared.get(name);
    const made = (control ?? usualControl(field))(this.values[name] ?? "", (value) => this.set(name, value));
    const place = made.matches(".fields") ? made : labelled(field.label, made, help ?? field.help);
    this.places.set(name, place);
    this.controls.set(name, [control, help]);
    return place;
  }

  /** The options that have no field yet, by group. */
  remaining(...except) {
    const left = [...this.declared.values()].filter(({ name }) => !this.places.has(name) && !except.includes(name));
    return [...new Set(left.map(({ group }) => group))].map((group) =>
      el("fieldset", {}, el("legend", {}, group),
        el("div", { className: "fields" }, left.filter((each) => each.group === group).map(({ name }) => this.field(name)))));
  }

  /** A message in the page's words: each flag becomes the label of its field. */
  worded(message) {
    const labels = new Map([...this.declared.values()].flatMap((field) => field.flags.map((flag) => [flag, field.label])));
    return message
      .replace(/\n?(By their values, this is likely:|Name them with) --columns .*/, "")
      .replace(/--columns (\w+)=(?:HEADING|NAME)( or track=MOVIE\+CELL)?/g, (_, role, movie) => `the menu “${ROLES[role] ?? role}”${movie ? " or “Movie”" : ""}`)
      .replace(/--[a-zA-Z][a-zA-Z-]*/g, (flag) => (labels.has(flag) ? `“${labels.get(flag)}”` : flag));
  }

  focus(name) {
    const place = this.places.get(name);
    reveal(place);
    place.querySelector("input, select").focus();
  }

  clearErrors() {
    for (const place of this.places.values()) {
      place.querySelectorAll(".error").forEach((each) => each.remove());
      place.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
    }
  }

  /** Show a refusal beside the field that mends it, or else in `fallback`. */
  showError(error, fallback, onSuggestion) {
    const place = this.places.get(error.option);
    const box = el("div", { className: "error", role: "alert" }, this.worded(error.message));
    if (onSuggestion && error.option === "columns" && error.choices?.length) {
      box.append(button(`Use the likely columns: ${error.choices[0].replaceAll(",", ", ")}`, () => onSuggestion(error.choices[0])));
    }
    if (place?.isConnected) {
      if (place.matches(".fields")) box.style.gridColumn = "1 / -1";
      else place.querySelector("input, select").setAttribute("aria-invalid", "true");
      place.append(box);
    } else {
      fill(fallback, box);
    }
    reveal(box);
  }
}

function usualControl(field) {
  return (value, set) => {
    if (field.kind === "flag") return el("input", { type: "checkbox", checked: value === "yes", onchange: (event) => set(event.target.checked ? "yes" : "") });
    if (field.choices.length) return menu([["", "default"], ...field.choices.map((each) => [each, each])], value, set);
    return el("input", { value, placeholder: field.default, onchange: (event) => set(event.target.value.trim()) });
  };
}
