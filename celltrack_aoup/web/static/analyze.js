// One condition: drop files, see what was recognized, answer what is missing, and get the report.

import { columnMenus, parseRoles } from "./columns.js";
import { button, byId, count, el, fill, hint, rounded } from "./dom.js";
import { acceptFiles } from "./drop.js";
import { showField } from "./field.js";
import { Form, LENGTHS, TIMES, menu, quantity } from "./form.js";
import { remedyButton, showResults } from "./results.js";
import { Tray } from "./server.js";

const KINDS = { links: "links", summary: "not used: no positions", sheet: "not used: a sheet for Compare", results: "not used: saved results" };
// These warnings are questions, which the open fields ask.
const QUESTIONS = { uncalibrated_length: "calibration", uncalibrated_time: "calibration", columns_guessed: "columns", doubtful_frame_interval: "calibration" };

const tray = new Tray("analyze");
const form = new Form("analyze", (name) => {
  fill(byId("one-results"));
  if (form.declared.get(name).group !== "Analysis") preview();
});
const run = byId("one-run");
let shown = {};

const recognized = () => {
  const roles = shown.found?.inputs[0].columns ?? {};
  return { ...roles, ...parseRoles(`track=${roles.track ?? ""}`) };
};
const uploads = (none) => (value, set) => menu([["", "automatic"], ...none, ...(shown.sources ?? []).map(({ name }) => [name, name])], value, set);
const section = (title, ...fields) => el("details", { className: "asked" }, el("summary", {}, title), fields);
const fields = (...each) => el("div", { className: "fields" }, each);

const asked = {
  sheet: section("Sheet", fields(form.field("sheet", (value, set) =>
    menu([["", "All sheets of tracks"], ...(shown.sheets ?? []).map((name) => [name, name])], value, set), ""))),
  columns: section("Columns", form.field("columns", (value, set) => columnMenus(shown.columns ?? [], recognized(), value, set))),
  calibration: section("Calibration", fields(
    form.field("pixel_size", (value, set) => quantity(LENGTHS, "Pixel size", value, set), "The length of one unit of x and y."),
    form.field("frame_interval", (value, set) => quantity(TIMES, "Frame interval", value, set), "The time between frames."),
    form.field("time_unit", (value, set) => menu([["", "as in the file"], ...Object.entries(TIMES)], value, set), "For a time column that names none."),
    form.field("override_units", undefined, "Only if the file's own units are wrong."))),
  axis: section("The cells' axis", fields(
    form.field("polarization", (value, set) => menu(
      [["", "automatic"], ["none", "none"], ...(shown.columns ?? []).map((column) => [column.value, column.title])], value, set), "A column of angles."),
    form.field("angle_convention"), form.field("angle_unit"), form.field("polarization_axis"),
    form.field("second_point", undefined, "The x and y columns of the nucleus, such as x2,y2."))),
};
fill(byId("one-asked"), Object.values(asked));
const withoutPositions = el("input", { type: "checkbox" });
const companions = fields(form.field("edges", uploads([["none", "none"]])), form.field("nuclei", uploads([])));
byId("one-more").append(...form.remaining(), el("fieldset", {}, el("legend", {}, "Files"), companions,
  el("p", {}, el("label", {}, withoutPositions, " Leave the tracks themselves out of the zip, to share results without them"))));

function showFacts() {
  const { found } = shown;
  if (!found) return fill(byId("one-facts"));
  const { data, units, polarization } = found;
  const { columns } = found.inputs[0];
  const facts = {
    Format: [...new Set(found.inputs.map(({ format }) => format))].join(", "),
    Tracks: `${count(data.tracks)}, with ${count(data.spots)} spots in ${data.dimensions}D`,
    Columns: ["track", "frame", "time", "x", "y", "z"].filter((role) => columns[role]).map((role) => `${role}\u00a0=\u00a0${columns[role]}`).join(", "),
    Lengths: units.length === "um" ? "in µm" : "in pixels",
    Frames: units.time === "min" ? `${rounded(found.frame_interval, 4)} min apart` : "no interval is known",
    Axis: polarization ? `from ${polarization.origin}, in ${count(polarization.spots)} spots` : "none",
    "Left out": Object.entries(data.dropped).map(([reason, rows]) => `${count(rows)} rows (${reason.replaceAll("_", " ")})`).join(", "),
  };
  fill(byId("one-facts"), Object.entries(facts).filter(([, text]) => text).map(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]));
}

function showRows() {
  byId("one-rows").hidden = !shown.rows;
  const used = Object.values(recognized());
  fill(byId("one-rows").querySelector("div"), shown.rows && el("table", {},
    el("tr", {}, shown.columns.map(({ title }) => el("th", { className: used.includes(title) ? "used" : "" }, title))),
    shown.rows.map((row) => el("tr", {}, row.map((cell) => el("td", {}, cell))))));
}

function showQuestions() {
  const warnings = shown.found?.warnings ?? [];
  const needed = new Set(warnings.map(({ code }) => QUESTIONS[code]));
  asked.sheet.hidden = !(shown.sheets?.length > 1);
  asked.columns.hidden = !shown.columns;
  for (const [name, details] of Object.entries(asked)) {
    details.classList.toggle("needed", needed.has(name));
    details.open ||= needed.has(name);
  }
  const uncalibrated = warnings.some(({ code }) => code.startsWith("uncalibrated"));
  asked.calibration.firstChild.textContent = uncalibrated ? "Calibration: the file lacks it, so please give it" : "Calibration";
  byId("one-hint").textContent = uncalibrated ? "Without the calibration, results are in pixels and frames, which other labs cannot compare." : "";
  fill(byId("one-notes"), warnings.filter(({ code }) => !code.startsWith("uncalibrated")).map(({ message, option }) =>
    el("div", { className: "note" }, form.worded(message), remedyButton(form, option, analyze))));
}

function showFiles() {
  fill(byId("one-files"), shown.sources.map(({ name, kind }) => el("li", {}, name, KINDS[kind] && el("span", { className: "hint" }, KINDS[kind]),
    Object.assign(button("✕", () => guarded(async () => {
      await tray.remove(name);
      await preview();
    }), "quiet small"), { ariaLabel: `Remove ${name}` }))));
}

/** Draw the menus again, and leave the keyboard where it was. */
function redrawMenus() {
  const controls = () => [...byId("one-setup").querySelectorAll(".fields input, .fields select")];
  const focused = controls().indexOf(document.activeElement);
  ["sheet", "columns", "polarization", "edges", "nuclei"].forEach((name) => form.redraw(name));
  controls()[focused]?.focus();
}

function showError(error, fallback) {
  form.showError(error, fallback, (columns) => {
    form.apply("columns", [form.values.columns, columns].filter(Boolean).join(","));
    preview();
  });
}

async function guarded(work, place = byId("one-reading")) {
  try {
    await work();
  } catch (error) {
    showError(error, place);
  }
}

function preview() {
  return guarded(async () => {
    const result = await tray.run("preview", { options: form.values }, byId("one-reading"));
    if (!result) return;
    shown = result;
    const empty = !shown.sources.length;
    byId("one-setup").hidden = run.disabled = empty;
    byId("one-drop").classList.toggle("compact", !empty);
    form.clearErrors();
    if (empty) return startAgain();
    showFiles();
    redrawMenus();
    showFacts();
    showRows();
    showQuestions();
    if (shown.drawing) showField(byId("one-field"), shown.drawing);
    else fill(byId("one-field"), el("h2", {}, "The tracks"), hint("They are drawn here once the file can be read."));
    if (shown.error) showError(shown.error, byId("one-notes"));
  });
}

/** Options belong to the files that they were chosen for. */
function startAgain() {
  form.values = {};
  [...form.places.keys()].forEach((name) => form.redraw(name));
  Object.values(asked).forEach((details) => (details.open = false));
  byId("one-hint").textContent = "";
  fill(byId("one-results"));
}

let reading = Promise.resolve();

function analyze() {
  return guarded(async () => {
    fill(byId("one-results"));
    await reading;
    await preview();
    if (shown.error) return;
    const result = await tray.run("analyze", { options: form.values, without_positions: withoutPositions.checked }, byId("one-progress"));
    if (result) await showResults(byId("one-results"), result, form, analyze);
  }, byId("one-progress"));
}

function load(work) {
  fill(byId("one-results"));
  reading = guarded(async () => {
    // The example makes way for the user's own files.
    if (shown.sources?.length === 1 && shown.sources[0].name === "simulated_example.csv") await tray.remove();
    await work();
    await preview();
  });
}

acceptFiles(byId("one-drop"), (files) => load(() => tray.upload(files, byId("one-reading"))), () => load(() => tray.run("example", {}, byId("one-reading"))));
run.onclick = analyze;
