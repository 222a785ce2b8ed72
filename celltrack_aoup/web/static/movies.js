// The table of a comparison's movies, which is also its sheet. Each row has the sheet's `cells`, its `kind` once its
// file is here, and whether the user or a sheet has `settled` its labels.

import { button, count, el, fill, rounded, small } from "./dom.js";
import { LENGTHS, TIMES, quantity } from "./form.js";

const LABELS = { condition: "Condition", replicate: "Replicate", lab: "Lab" };
const CALIBRATION = { pixel_size: "Pixel size", frame_interval: "Frame interval" };
const UNITS = { pixel_size: LENGTHS, frame_interval: TIMES };

export const nameOf = ({ cells }) => cells.file + (cells.where ? ` [${cells.where}]` : "");
/** Without the headings of the columns that pick the movie. */
const shortNameOf = ({ cells }) => nameOf({ cells: { ...cells, where: cells.where?.replace(/[^;=]*=/g, " ").replaceAll(";", ",").trim() } });

export class MovieTable {
  /** `checkOf` gives what is known of a row's movie. The others are told of a row that is changed, chosen or removed. */
  constructor(place, form, { checkOf, onChange, onLook, onRemove }) {
    Object.assign(this, { place, form, checkOf, onChange, onLook, onRemove });
  }

  title(name) {
    return LABELS[name] ?? CALIBRATION[name] ?? this.form.declared.get(name)?.label ?? name;
  }

  /** The labels, the columns of a second factor and of doses, whatever else some row has, and the calibration. */
  names(rows) {
    const own = rows.flatMap(({ cells }) => Object.keys(cells).filter((name) => cells[name]));
    const factors = [this.form.values.within, this.form.values.dose].filter((name) => name && !own.some((other) => other.toLowerCase() === name.toLowerCase()));
    const further = [...factors, ...own].filter((name) => !["file", "where", ...Object.keys(CALIBRATION)].includes(name));
    return [...new Set([...Object.keys(LABELS), ...further, ...Object.keys(CALIBRATION)])];
  }

  show(allRows) {
    const rows = allRows.filter(({ kind }) => kind !== "published");
    const names = this.names(rows);
    this.states = new Map(rows.map((row) => [row, el("td", { className: "state" })]));
    const copy = (name) => Object.assign(small("↓", `Copy the first ${this.title(name)} to the empty rows`, () => this.copyDown(rows, name), "quiet"), { name });
    fill(this.place, el("table", {},
      el("thead", {}, el("tr", {}, el("th", {}, rows.length > 1 ? `${count(rows.length)} movies` : "File"), el("th", {}, "Check"), names.map((name) => el("th", {}, this.title(name), copy(name))), el("td"))),
      el("tbody", {}, rows.map((row) => el("tr", { className: row.kind ? "" : "missing" },
        el("th", { scope: "row", className: row.cells.where ? "picked" : "", title: nameOf(row) }, shortNameOf(row), !row.kind && " (drop this file)"),
        this.states.get(row),
        names.map((name) => el("td", {}, this.entry(row, name))),
        el("td", {}, small("✕", `Remove ${nameOf(row)}`, () => this.onRemove(row), "quiet")))))));
    this.showChecks();
  }

  /** Only this column is drawn again, so that typing goes on undisturbed. */
  showChecks(chosen = this.chosen) {
    this.chosen = chosen;
    for (const [row, place] of this.states) {
      place.parentElement.classList.toggle("chosen", row === chosen);
      if (!row.kind) continue;
      const [text, className] = described(this.checkOf(row));
      if (!place.firstChild) place.append(Object.assign(button("", () => this.onLook(row)), { title: `Look at ${nameOf(row)}` }));
      Object.assign(place.firstChild, { textContent: text, className: `small ${className}` });
    }
  }

  entry(row, name) {
    const label = `${this.title(name)} of ${nameOf(row)}`;
    const set = (value) => {
      row.cells[name] = value;
      this.onChange(row, name);
    };
    if (!UNITS[name]) return el("input", { value: row.cells[name] ?? "", "aria-label": label, onchange: (event) => set(event.target.value.trim().normalize()) });
    return row.kind === "results" ? el("span", { className: "hint" }, "as saved") : quantity(UNITS[name], label, row.cells[name], set);
  }

  copyDown(rows, name) {
    const value = rows.find(({ cells }) => cells[name])?.cells[name];
    const empty = rows.filter(({ kind, cells }) => value && !cells[name] && (kind !== "results" || !UNITS[name]));
    empty.forEach(({ cells }) => (cells[name] = value));
    empty.forEach((row) => this.onChange(row, name));
    this.show(rows);
    [...this.place.querySelectorAll("thead button")].find((control) => control.name === name).focus();
  }
}

/** The words and the look of a row's check. */
function described(check) {
  if (!check) return ["Checking…", ""];
  if (check.error?.code === "no_geometry") return [`✕ Needs its ${check.error.option.replace("_", " ")}`, "refused"];
  if (check.error) return ["✕ Cannot be read", "refused"];
  const tracks = `${count(check.tracks)} tracks`;
  if (check.units.length !== "um" || check.units.time !== "min") return [`${tracks}, no calibration`, "doubtful"];
  return [`✓ ${tracks}, ${rounded(check.frame_interval)} min`, "fine"];
}

/** The upload that a sheet's path means: the one that shares most of its end, if there is just one. */
function uploadFor(path, uploads) {
  const parts = (text) => text.normalize().replace(/[/\\]results\.json$|\.zip$/i, "").split(/[/\\]/).reverse();
  const shared = (name) => {
    const own = parts(name);
    const length = parts(path).findIndex((part, n) => part !== own[n]);
    return length < 0 ? own.length === parts(path).length ? Infinity : parts(path).length : length;
  };
  const most = Math.max(...uploads.map(shared));
  const best = uploads.filter((name) => shared(name) === most);
  return most > 0 && best.length === 1 ? best[0] : null;
}

/** The rows, joined with the files that the server has `listed`. A file without a row gets one. */
export function withListed(rows, listed) {
  const movies = new Map(listed.movies.map((movie) => [movie.cells.file, movie]));
  const files = [...movies.keys()];
  const uploads = [...files, ...listed.others.map(({ name }) => name)];
  const kept = rows.filter((row) => row.settled || movies.has(row.cells.file));
  for (const row of kept.filter(({ cells }) => cells.file)) {
    const match = row.kind ? row.cells.file : uploadFor(row.cells.file, files);
    // Two paths that end alike must not both take the one file that has come so far.
    const isTaken = !row.kind && match !== row.cells.file && kept.some(({ cells }) => cells.file && cells.file !== row.cells.file && uploadFor(cells.file, files) === match);
    if (movies.has(match) && !isTaken) Object.assign(row, { kind: movies.get(match).kind }).cells.file = match;
    for (const name of ["edges", "nuclei"]) if (row.cells[name]) row.cells[name] = uploadFor(row.cells[name], uploads) ?? row.cells[name];
    if (!row.settled) Object.assign(row.cells, movies.get(row.cells.file).cells);
  }
  const known = new Set(kept.flatMap(({ cells }) => [cells.file, cells.nuclei]));
  return [...kept, ...listed.movies.filter(({ cells }) => !known.has(cells.file))];
}
