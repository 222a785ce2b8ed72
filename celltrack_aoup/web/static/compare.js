// Many movies: a table of their conditions, replicates, labs and calibration, which is also the comparison's sheet.

import { button, byId, el, fill } from "./dom.js";
import { acceptFiles } from "./drop.js";
import { Form, LENGTHS, TIMES, menu, quantity } from "./form.js";
import { save, showResults } from "./results.js";
import { Tray, resultAddress } from "./server.js";

const COLUMNS = { condition: "Condition", replicate: "Replicate", lab: "Lab", pixel_size: "Pixel size", frame_interval: "Frame interval" };
const UNITS = { pixel_size: LENGTHS, frame_interval: TIMES };

const tray = new Tray("compare");
const form = new Form("compare", () => fill(byId("many-results")));
/** Each row has its sheet's `cells`, its `kind` once its file is here, and whether the user or a sheet has `settled` it. */
let rows = [];

const conditions = () => [...new Set(rows.map(({ cells }) => cells.condition).filter(Boolean))];
fill(byId("many-asked"), form.field("reference", (value, set) => menu(conditions().map((name) => [name, name]), value, set), "The others are contrasted with it."),
  form.field("paired"));
byId("many-more").append(...form.remaining("pixel_size", "frame_interval", "edges", "nuclei"));

function updateReference(likely) {
  if (!conditions().includes(form.values.reference)) form.values.reference = conditions().includes(likely) ? likely : (conditions()[0] ?? "");
  form.redraw("reference");
}

function cell(row, name) {
  const label = `${COLUMNS[name] ?? name} of ${row.cells.file}`;
  const set = (value) => {
    row.cells[name] = value;
    row.settled = true;
    fill(byId("many-results"));
    if (name === "condition") updateReference();
  };
  if (!UNITS[name]) return el("input", { value: row.cells[name] ?? "", "aria-label": label, onchange: (event) => set(event.target.value.trim().normalize()) });
  return row.kind === "results" ? el("span", { className: "hint" }, "as saved") : quantity(UNITS[name], label, row.cells[name], set);
}

function copyDown(name) {
  const value = rows.find(({ cells }) => cells[name])?.cells[name];
  for (const row of rows.filter(({ kind }) => kind !== "results" || !UNITS[name])) row.cells[name] ||= value;
  showTable();
  byId("many-table").querySelector(`[name="${name}"]`).focus();
}

function showTable() {
  const further = rows.flatMap(({ cells }) => Object.keys(cells).filter((name) => cells[name] && name !== "file"));
  const names = [...new Set([...Object.keys(COLUMNS), ...further])];
  const title = (name) => COLUMNS[name] ?? form.declared.get(name)?.label ?? name;
  const small = (text, ariaLabel, action, name = "") => Object.assign(button(text, action, "quiet small"), { ariaLabel, name, title: ariaLabel });
  byId("many-setup").hidden = !rows.length;
  byId("many-drop").classList.toggle("compact", rows.length > 0);
  fill(byId("many-table"), el("table", {},
    el("thead", {}, el("tr", {}, el("th", {}, "File"),
      names.map((name) => el("th", {}, title(name), small("↓", `Copy the first ${title(name)} to the empty cells`, () => copyDown(name), name))), el("td"))),
    el("tbody", {}, rows.map((row) => el("tr", { className: row.kind ? "" : "missing" },
      el("th", { scope: "row" }, row.cells.file, !row.kind && " (drop this file)"),
      names.map((name) => el("td", {}, cell(row, name))),
      el("td", {}, small("✕", `Remove ${row.cells.file}`, () => guarded(() => remove(row)))))))));
}

async function remove(row) {
  rows = rows.filter((each) => each !== row);
  if (row.kind && !rows.some(({ cells }) => cells.file === row.cells.file)) await tray.remove(row.cells.file);
  showTable();
  updateReference();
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

async function listMovies() {
  const listed = await tray.run("list_movies", {}, byId("many-reading"));
  if (!listed) return;
  const movies = new Map(listed.movies.map(({ kind, ...cells }) => [cells.file, { kind, cells }]));
  const uploads = [...movies.keys(), ...listed.others.map(({ name }) => name)];
  if (listed.sheet) rows = listed.sheet.map((cells) => ({ cells, settled: true }));
  for (const row of rows) {
    const named = rows.filter(({ cells }) => cells.file !== row.cells.file).map(({ cells }) => cells.file);
    const match = row.kind ? row.cells.file : uploadFor(row.cells.file, [...movies.keys()]);
    // Two paths that end alike must not both take the one file that has come so far.
    const taken = !row.kind && match !== row.cells.file && named.some((path) => uploadFor(path, [...movies.keys()]) === match);
    if (match && !taken) Object.assign(row, { kind: movies.get(match).kind }).cells.file = match;
    for (const name of ["edges", "nuclei"]) if (row.cells[name]) row.cells[name] = uploadFor(row.cells[name], uploads) ?? row.cells[name];
    if (!row.settled) Object.assign(row.cells, movies.get(row.cells.file).cells);
  }
  const known = new Set(rows.flatMap(({ cells }) => [cells.file, cells.nuclei]));
  rows.push(...[...movies.values()].filter(({ cells }) => !known.has(cells.file)));
  const others = listed.others.map(({ name, kind }) => `${name} ${kind === "links" ? "holds links, and goes with the spots of the same name" : "holds no positions, and is not used"}.`);
  fill(byId("many-notes"), [...(listed.notes ?? []), ...(others.length ? [others.join("\n")] : [])].map((text) => el("div", { className: "note" }, text)));
  showTable();
  updateReference(listed.reference);
}

async function guarded(work, place = byId("many-reading")) {
  form.clearErrors();
  try {
    await work();
  } catch (error) {
    form.showError(error, place);
  }
}

const sheet = () => ({ rows: rows.map(({ cells }) => cells), options: form.values });

function compare() {
  return guarded(async () => {
    fill(byId("many-results"));
    const result = await tray.run("compare", sheet(), byId("many-progress"));
    if (result) await showResults(byId("many-results"), result, form, compare, "Save the table as a sheet beside your files first.");
  }, byId("many-progress"));
}

const load = (work) => guarded(async () => {
  fill(byId("many-results"));
  await work();
  await listMovies();
});
acceptFiles(byId("many-drop"), (files) => load(() => tray.upload(files, byId("many-reading"))), () => load(() => tray.run("example", {}, byId("many-reading"))));
byId("many-run").onclick = compare;
byId("many-save").onclick = () => guarded(async () => {
  const result = await tray.run("save_sheet", sheet(), byId("many-progress"));
  if (result) save(resultAddress(result.folder, "sheet.csv"), "sheet.csv");
});
byId("many-clear").onclick = () => load(() => {
  rows = [];
  return tray.remove();
});
