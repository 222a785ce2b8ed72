// Many movies: check them as they come, mend them together, label them, and compare.

import { byId, el, fill, save } from "./dom.js";
import { acceptFiles } from "./drop.js";
import { Form, menu, suggesting, unusedPlaces } from "./form.js";
import { MovieTable, nameOf, withListed } from "./movies.js";
import { lacksANumber, newPublishedRow, showPublished } from "./published.js";
import { resultCard } from "./results.js";
import { Runs } from "./runs.js";
import { Tray, resultAddress, session } from "./server.js";
import { Setup } from "./setup.js";
import { keep, state } from "./state.js";
import { showLabelMenus, usualLabels } from "./study.js";
import { mayLoseWork } from "./work.js";

// These belong to one movie, even where all rows of a sheet agree in them.
const OF_ONE_MOVIE = ["exclude_tracks", "region", "wound_line", "centre", "skip_frames", "where", "edges", "nuclei"];
const FACTORS = ["within", "dose"];
const NOT_USED = {
  links: "holds links, and goes with the spots of the same name",
  summary: "holds no positions, and is not used",
  labels: "holds nuclei, and goes with the cells of the same name",
  comparison: "is a saved comparison. It holds its movies' results but not their tracks, so drop the movies themselves to change more than the labels",
};

const part = state.parts.compare;
const tray = new Tray("compare");
const run = byId("many-run");
/** What is known of each movie under its present options, by `keyOf`. */
const checks = new Map();
let uploads = [];
let chosen = null;
let checking = Promise.resolve();

const form = new Form("compare", part.options, (name) => {
  if (name === "direction") forgetUnusedPlaces();
  runs.outdate();
  setup.picture.refresh();
  if (FACTORS.includes(name)) guarded(divideTables);
  else if (name === "plate_map") guarded(listMovies);
  else if (form.declared.get(name).group !== "Analysis") look();
  showReadiness();
});
const table = new MovieTable(byId("many-table"), form, { checkOf: (row) => checks.get(keyOf(row)), onChange: rowChanged, onLook: choose, onRemove: (row) => guarded(() => remove(row)) });
const setup = new Setup(byId("many-look"), "many", form, { options: () => optionsOf(chosen), curate });
const runs = new Runs({
  task: "compare", tray, progress: byId("many-progress"), results: byId("many-results"), entries: sheet,
  show: (result) => resultCard(result, form, compare, { note: "Put sheet.csv, from the zip, beside your files first." }),
  fail: (error) => form.showError(error, byId("many-progress")),
});
const labelMenus = el("div");
const wholeStudy = el("details", { className: "asked" }, el("summary", {}, "One table that holds a whole study"), labelMenus);
setup.asked.prepend(wholeStudy);

const movies = () => part.rows.filter(({ kind }) => kind && kind !== "published");
const conditions = () => [...new Set(movies().map(({ cells }) => cells.condition).filter(Boolean))];
const headings = () => [...(part.tables[chosen?.cells.file] ? setup.shown.columns ?? [] : []).map(({ title }) => title),
  ...table.names(part.rows).filter((name) => !form.declared.has(name) && !["condition", "replicate"].includes(name))];
fill(byId("many-design"),
  form.field("reference", (value, set) => menu([...(form.values.dose ? [["", "the lowest dose"]] : []), ...conditions().map((name) => [name, name])], value, set), "The others are compared with it."),
  form.field("paired", (value, set) => menu([["", "by name"], ["yes", "yes"], ["no", "no"]], value, set), "Replicates of the same name count as one day."),
  form.field("within", (value, set) => suggesting(headings(), value, set), "Name a column, such as genotype."),
  form.field("dose", (value, set) => suggesting(headings(), value, set), "Name a column of doses, to test a trend."),
  form.field("natural_units", undefined, "To set a simulation beside an experiment."));
const plateMap = form.field("plate_map", (value, set) => menu([["", "none"], ...uploads.map((name) => [name, name])], value, set));
byId("many-more").append(...form.remaining("edges", "nuclei", "exclude_tracks"), el("fieldset", {}, el("legend", {}, "Files"), el("div", { className: "fields" }, plateMap)));

/** A line or centre that was drawn for a movie goes with the direction that it was drawn for. */
function forgetUnusedPlaces() {
  for (const { cells } of part.rows) unusedPlaces(cells.direction || form.values.direction).forEach((name) => delete cells[name]);
  table.show(part.rows);
}

/** A row's own entries, over those for all movies. */
function optionsOf(row) {
  const own = Object.entries(row?.cells ?? {}).filter(([name, text]) => text && form.declared.has(name) && !FACTORS.includes(name));
  return { ...form.values, ...Object.fromEntries(own) };
}

/** What the server needs to read a row's movie. */
function movieOf(row) {
  const options = Object.entries(optionsOf(row)).filter(([name]) => form.declared.get(name).group !== "Analysis");
  return { movie: row.cells.file, options: Object.fromEntries(options) };
}

function keyOf(row) {
  return JSON.stringify(movieOf(row));
}

function sheet() {
  return { rows: part.rows.map(({ cells, kind }) => (kind === "results" ? { ...cells, is_stored: "yes" } : cells)), options: form.values };
}

function updateReference(likely) {
  if (!conditions().includes(form.values.reference)) {
    form.values.reference = conditions().includes(likely) ? likely : form.values.dose ? "" : (conditions()[0] ?? "");
  }
  form.redraw("reference");
  keep();
}

function rowChanged(row, name) {
  row.settled = true;
  runs.outdate();
  if (name === "condition") updateReference();
  if (form.declared.has(name)) look();
  showReadiness();
}

function curate(name, value) {
  chosen.cells[name] = value;
  table.show(part.rows);
  rowChanged(chosen, name);
}

async function choose(row) {
  chosen = row;
  table.showChecks(row);
  await preview();
  byId("many-look").scrollIntoView({ block: "nearest" });
}

/** Check every movie that is not known under its present options, and show the chosen one, or else one that fails. */
function look() {
  checking = guarded(async () => {
    table.showChecks();
    const previewing = preview();
    const unknown = movies().filter((row) => !checks.has(keyOf(row))).map(movieOf);
    const checked = unknown.length && (await tray.run("check_movies", { movies: unknown }, byId("many-checking")));
    if (checked) unknown.forEach((movie, n) => checks.set(JSON.stringify(movie), checked.checks[n]));
    await previewing;
    table.showChecks();
    showReadiness();
    const [refused] = refusedMovies();
    if (checked && refused && !refusedMovies().includes(chosen)) await choose(refused);
  });
}

const lacksItsGeometry = (row) => checks.get(keyOf(row)).error.code === "no_geometry";
const refusedMovies = () => movies().filter((row) => checks.get(keyOf(row))?.error);

async function preview() {
  if (!movies().includes(chosen)) [chosen = null] = movies();
  const row = chosen;
  table.showChecks(row);
  byId("many-look").hidden = !row;
  const shown = row && (await tray.run("preview", movieOf(row), byId("many-previewing")));
  if (!shown) return;
  setup.title.textContent = `${nameOf(row)}. What you set here holds for all movies.`;
  setup.show(shown, nameOf(row));
  wholeStudy.hidden = !shown.columns;
  const { file } = row.cells;
  const isAlone = movies().length === 1 && !row.cells.condition;
  wholeStudy.open ||= isAlone;
  const divide = (labels) => guarded(() => divideTables({ [file]: labels }));
  showLabelMenus(labelMenus, shown.columns ?? [], { ...part.tables[file] }, divide, { within: form.values.within, setWithin: (name) => form.apply("within", name) });
  form.redraw(...FACTORS);
  if (isAlone && !row.settled && usualLabels(shown.columns)) await divide(usualLabels(shown.columns));
}

/** Give each table of a whole study a row for each of its movies. `changes` holds new columns of labels, by file. */
async function divideTables(changes = {}) {
  Object.assign(part.tables, changes);
  let reference;
  for (const [file, labels] of Object.entries(part.tables)) {
    const isDivided = labels.condition || form.values.dose;
    const divided = isDivided ? await tray.run("split_table", { file, labels, options: form.values }, byId("many-checking")) : { rows: [{ file }], notes: [] };
    if (!divided) return;
    const earlier = new Map(part.rows.filter(({ cells }) => cells.file === file).map(({ cells }) => [cells.where, cells]));
    const rows = divided.rows.map((cells) => ({ kind: "tracks", settled: true, cells: { ...cells, ...(cells.where && earlier.get(cells.where)) } }));
    part.rows = [...part.rows.filter(({ cells }) => cells.file !== file), ...rows];
    ({ reference } = divided);
    showNotes(divided.notes);
  }
  if (form.values.dose) form.values.reference = "";
  runs.outdate();
  showTable(form.values.dose ? "" : reference);
}

function showReadiness() {
  const refused = refusedMovies().length;
  const missing = part.rows.filter(({ kind }) => !kind).length;
  const isUnlabelled = !form.values.plate_map && !form.values.dose && movies().some(({ cells }) => !cells.condition);
  const isUncalibrated = !form.values.natural_units && movies().map((row) => checks.get(keyOf(row))?.units).some((units) => units && (units.length !== "um" || units.time !== "min"));
  const isUnfinished = part.rows.some(lacksANumber);
  run.disabled = refused + missing > 0 || isUnfinished;
  byId("many-hint").textContent = refused ? `${refused} of ${movies().length} movies cannot be ${refusedMovies().every(lacksItsGeometry) ? "analyzed yet" : "read"}. Mend them below, or remove them.`
    : missing ? "Drop the files that are missing, or remove their rows."
      : isUnfinished ? "Fill in the published number, or remove its row."
      : isUnlabelled ? `Give each movie its condition${movies().length === 1 ? ", or choose the column of conditions below" : ""}.`
        : isUncalibrated ? "Without the calibration, results are in pixels and frames." : "";
}

function showNotes(texts) {
  fill(byId("many-notes"), texts.map((text) => el("div", { className: "note" }, text)));
}

function showPublishedRows() {
  showPublished(byId("many-numbers"), part.rows, { onChange: rowChanged, onRemove: (row) => guarded(() => remove(row)) });
}

function showTable(reference) {
  byId("many-setup").hidden = !part.rows.length;
  byId("many-drop").classList.toggle("compact", part.rows.length > 0);
  table.show(part.rows);
  showPublishedRows();
  updateReference(reference);
  look();
}

async function remove(row) {
  const { file, nuclei } = row.cells;
  part.rows = part.rows.filter((other) => other !== row);
  runs.outdate();
  if (row.kind && file && !part.rows.some(({ cells }) => cells.file === file)) {
    delete part.tables[file];
    checks.clear();
    for (const name of [file, nuclei].filter((name) => name === file || uploads.includes(name))) await tray.remove(name);
  }
  showTable();
}

/** An option in which all movies of a sheet agree goes to its field, where it holds for all. */
function takeSheet(lines) {
  part.rows = lines.map((cells) => ({ cells, settled: true, kind: cells.file ? "" : "published" }));
  part.tables = {};
  const own = lines.filter(({ file }) => file);
  for (const name of [...form.places.keys()].filter((name) => !OF_ONE_MOVIE.includes(name) && !FACTORS.includes(name) && name in (own[0] ?? {}))) {
    const agree = own.every((cells) => cells[name] === own[0][name]);
    form.put(name, agree ? own[0][name] : "");
    if (agree) own.forEach((cells) => delete cells[name]);
  }
  form.put("reference", "");
}

async function listMovies() {
  const listed = await tray.run("list_movies", { options: form.values }, byId("many-reading"));
  if (!listed) return;
  if (listed.sheet) takeSheet(listed.sheet);
  part.rows = withListed(part.rows.filter(({ cells }) => cells.file !== (form.values.plate_map ?? null)), listed);
  const saved = listed.others.find(({ name, kind }) => kind === "comparison" && !uploads.includes(name));
  uploads = [...listed.movies.map(({ cells }) => cells.file), ...listed.others.map(({ name }) => name)];
  form.redraw("plate_map");
  const others = listed.others.filter(({ kind }) => NOT_USED[kind]).map(({ name, kind }) => `${name} ${NOT_USED[kind]}.`);
  showNotes([...(listed.notes ?? []), ...(others.length ? [others.join("\n")] : [])]);
  showTable(listed.reference);
  return saved?.name;
}

async function guarded(work) {
  try {
    await work();
  } catch (error) {
    form.showError(error, byId("many-reading"));
  }
}

async function compare() {
  for (let awaited; awaited !== checking; await (awaited = checking));
  showReadiness();
  form.clearErrors();
  if (!run.disabled) await runs.start();
}

function load(work) {
  fill(byId("many-reading"));
  runs.outdate();
  checks.clear();
  checking = guarded(async () => {
    let saved;
    try {
      await work();
    } finally {
      saved = await listMovies();
    }
    if (saved) await runs.start("show_results", { folder: saved });
  });
}

acceptFiles(byId("many-drop"), tray, byId("many-reading"), load);
run.onclick = compare;
// What is being typed may mend a refusal, and counts once the button is pressed.
byId("many-setup").addEventListener("input", ({ target }) => (run.disabled &&= target.type !== "text"));
byId("many-published").onclick = () => {
  part.rows.push(newPublishedRow());
  runs.outdate();
  showPublishedRows();
  showReadiness();
  byId("many-numbers").querySelector("tbody tr:last-child input").focus();
};
byId("many-save").onclick = () => guarded(async () => {
  const result = await tray.run("save_sheet", sheet(), byId("many-checking"));
  if (result) save(resultAddress(result.folder, "sheet.csv"), "sheet.csv");
});
byId("many-clear").onclick = () => {
  if (!mayLoseWork("Remove these movies, their table and their results?")) return;
  Object.assign(part, { rows: [], tables: {} });
  form.reset();
  setup.closeSections();
  runs.forget();
  load(() => tray.remove());
};
if (session.isResumed) checking = guarded(listMovies);
runs.restore();
