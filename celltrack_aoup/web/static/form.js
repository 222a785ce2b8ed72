// A form made from the declared options. Its values are text, as in a sheet's cells.

import { button, el, fill, hint, reveal } from "./dom.js";
import { session } from "./server.js";

export const LENGTHS = { um: "µm", nm: "nm", mm: "mm" };
export const ROLES = { track: "Track", frame: "Frame", time: "Time", x: "x", y: "y", z: "z", movie: "Movie" };
export const TIMES = { min: "min", s: "s", h: "h", ms: "ms" };
const MOST_SUGGESTIONS = 2;
const NAMED = { right: "right", left: "left", up: "up", down: "down", wound: "wound, from both sides", outward: "outward, from a centre", inward: "inward, to a centre" };
/** For each direction that has a place, the option that gives it. */
const PLACES = { wound: "wound_line", outward: "centre", inward: "centre" };
export const placeOption = (direction = "") => PLACES[direction.trim().toLowerCase()];
/** Those that would be refused beside this direction. */
export const unusedPlaces = (direction) => ["wound_line", "centre"].filter((name) => name !== placeOption(direction));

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

/** Free text, with these entries to choose from. */
export function suggesting(entries, value, onchange) {
  const list = el("datalist", { id: `list-${++fieldsMade}` }, [...new Set(entries)].map((entry) => el("option", { value: entry })));
  const input = el("input", { value, placeholder: "none", onchange: () => onchange(input.value.trim()) });
  input.setAttribute("list", list.id);
  return el("span", { className: "suggesting" }, input, list);
}

/** One of the image's four sides, a wound, a centre, or an angle. */
export function directionMenu(value, onchange) {
  const isAngle = Boolean(value) && !(value in NAMED);
  const degrees = el("input", {
    value: isAngle ? value : "", hidden: !isAngle, inputMode: "decimal", placeholder: "degrees",
    "aria-label": "Degrees from x towards y", onchange: () => onchange(degrees.value.trim()),
  });
  const sides = menu([["", "none"], ...Object.entries(NAMED), ["angle", "at an angle"]], isAngle ? "angle" : value, (side) => {
    degrees.hidden = side !== "angle";
    onchange(degrees.hidden ? side : degrees.value.trim());
  });
  return el("span", { className: "quantity" }, sides, degrees);
}

export function labelled(label, control, help) {
  const target = control.querySelector(":scope > input, :scope > select") ?? control;
  target.id = `field-${++fieldsMade}`;
  const caption = el("label", { htmlFor: target.id }, label);
  const parts = control.type === "checkbox" ? el("label", {}, control, ` ${label}`) : [caption, control];
  return el("div", { className: "field" }, parts, help && hint(help));
}

export class Form {
  /** `values` is changed in place, and `onchange` gets the name of each option that the user sets. */
  constructor(task, values, onchange) {
    this.declared = new Map(session.fields[task].map((field) => [field.name, field]));
    this.values = values;
    this.places = new Map();
    this.controls = new Map();
    this.onchange = onchange;
  }

  store(name, value) {
    if (value) this.values[name] = value;
    else delete this.values[name];
  }

  set(name, value) {
    this.store(name, value);
    this.onchange(name);
  }

  /** Fill in a field without anything following from it. */
  put(name, value) {
    this.store(name, value);
    this.redraw(name);
  }

  /** Set an option from outside its field, as a remedy does. */
  apply(name, value) {
    this.put(name, value);
    this.onchange(name);
  }

  reset() {
    Object.keys(this.values).forEach((name) => this.put(name, ""));
  }

  /** Draw these fields again, and leave the keyboard where it was. One that is being typed in is left alone. */
  redraw(...names) {
    const controls = (place) => [...place.querySelectorAll("input, select")];
    for (const name of names.filter((name) => this.controls.has(name))) {
      const place = this.places.get(name);
      const focused = controls(place).indexOf(document.activeElement);
      if (controls(place)[focused]?.list) continue;
      place.replaceWith(this.field(name, ...this.controls.get(name)));
      controls(this.places.get(name))[focused]?.focus();
    }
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
  showError(error, fallback) {
    const place = this.places.get(error.option);
    const box = el("div", { className: "error", role: "alert" }, error.message, this.suggestions(error));
    if (place?.isConnected) {
      if (place.matches(".fields")) box.style.gridColumn = "1 / -1";
      else place.querySelector("input, select").setAttribute("aria-invalid", "true");
      place.append(box);
    } else {
      fill(fallback, box);
    }
    reveal(box);
  }

  /** A button for each value that the refusal offers, if they are few. */
  suggestions({ option, choices = [] }) {
    return this.declared.has(option) && choices.length <= MOST_SUGGESTIONS && choices.map((choice) => this.suggestion(option, choice));
  }

  suggestion(option, choice) {
    if (option !== "columns") return button(`${this.declared.get(option).label}: ${choice}`, () => this.apply(option, choice));
    const roles = Object.fromEntries([this.values.columns ?? "", choice].join().split(",").filter(Boolean).map((pair) => pair.split("=")));
    if (/^time=[^,]*$/.test(choice) && roles.frame === roles.time) delete roles.frame;
    const line = Object.entries(roles).map((pair) => pair.join("=")).join();
    return button(`Use the likely columns: ${choice.replaceAll(",", ", ")}`, () => this.apply(option, line));
  }
}

function usualControl(field) {
  return (value, set) => {
    if (field.kind === "flag") return el("input", { type: "checkbox", checked: value === "yes", onchange: (event) => set(event.target.checked ? "yes" : "") });
    if (field.choices.length) return menu([["", "default"], ...field.choices.map((each) => [each, each])], value, set);
    return el("input", { value, placeholder: field.default, onchange: (event) => set(event.target.value.trim()) });
  };
}
