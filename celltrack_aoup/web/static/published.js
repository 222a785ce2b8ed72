// Other papers' numbers. They are rows of the sheet that have no file, and get a table of their own.

import { el, fill, hint, small } from "./dom.js";
import { menu } from "./form.js";

const COLUMNS = {
  condition: { title: "Source", example: "First author" },
  D: { title: "D", example: "2 µm²/min" },
  P: { title: "P", example: "20 min" },
  S: { title: "S", example: "0.1" },
  speed: { title: "Mean speed", example: "0.5 µm/min" },
  frame_interval: { title: "Frame interval", example: "5 min" },
  convention: { title: "Convention" },
};
const CONVENTIONS = [
  ["", "—"],
  ["celltrack", "This package"],
  ["modified-2D", "Modified Fürth, with 2D"],
  ["modified-4D", "Modified Fürth, with 4D"],
  ["furth", "Plain Fürth, with 4D"],
  ["slope", "MSD = 4Dt"],
];

export const newPublishedRow = () => ({ kind: "published", settled: true, cells: { file: "" } });

const DESCRIBING = ["condition", "convention", "frame_interval"];
export const lacksANumber = ({ kind, cells }) => kind === "published" && Object.keys(cells).every((name) => !cells[name] || DESCRIBING.includes(name));

/** Draw those of the sheet's `rows` that are published numbers. */
export function showPublished(place, rows, { onChange, onRemove }) {
  const published = rows.filter(({ kind }) => kind === "published");
  if (!published.length) return fill(place);
  const further = published.flatMap(({ cells }) => Object.keys(cells).filter((name) => cells[name]));
  const names = [...new Set([...Object.keys(COLUMNS), ...further])];
  const title = (name) => COLUMNS[name]?.title ?? name;
  const label = (row) => `published number ${published.indexOf(row) + 1}`;
  const entry = (row, name) => {
    const set = (value) => {
      row.cells[name] = value.trim();
      onChange(row, name);
    };
    const control = name === "convention" ? menu(CONVENTIONS, row.cells[name], set)
      : el("input", { value: row.cells[name] ?? "", placeholder: COLUMNS[name]?.example ?? "", onchange: () => set(control.value) });
    control.setAttribute("aria-label", `${title(name)} of ${label(row)}`);
    return control;
  };
  fill(place, hint("Give what the paper has. It is shown beside your results, and never tested. D, P and S need a convention, which is the equation that the paper fitted."),
    el("table", {},
      el("thead", {}, el("tr", {}, names.map((name) => el("th", {}, title(name))), el("td"))),
      el("tbody", {}, published.map((row) => el("tr", {},
        names.map((name) => el("td", {}, entry(row, name))),
        el("td", {}, small("✕", `Remove ${label(row)}`, () => onRemove(row), "quiet")))))));
}
