// The menus that divide one table of all spots into the movies of a study.

import { el, fill, hint } from "./dom.js";
import { labelled, menu } from "./form.js";

const ROLES = { condition: "Column of conditions", replicate: "Column of replicates", lab: "Column of labs" };
const USUAL = { condition: /^condition$/i, replicate: /^(replicate|repeat)$/i, lab: /^lab$/i };

/** The columns that are headed as a study's labels usually are; null without one of conditions. */
export function usualLabels(columns = []) {
  const labels = Object.entries(USUAL).map(([role, heading]) => [role, columns.find(({ title }) => heading.test(title))?.value ?? ""]);
  return labels[0][1] ? Object.fromEntries(labels) : null;
}

/** `onChange` gets the columns by role, and `setWithin` that of a second factor. */
export function showLabelMenus(place, columns, labels, onChange, { within, setWithin }) {
  const choices = [["", "—"], ...columns.map(({ value, title }) => [value, title])];
  fill(place, hint("If this file holds several conditions, choose the columns that label them. Each combination becomes a movie."),
    el("div", { className: "fields narrow" }, Object.entries(ROLES).map(([role, title]) =>
      labelled(title, menu(choices, labels[role], (column) => onChange(Object.assign(labels, { [role]: column }))))),
    labelled("Column of a second factor", menu([["", "—"], ...columns.map(({ title }) => [title, title])], within, setWithin))));
}
