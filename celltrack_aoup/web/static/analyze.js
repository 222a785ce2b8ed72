// One condition: drop files, see what was recognized, answer what is missing, and get the report.

import { button, byId, el, fill, small } from "./dom.js";
import { acceptFiles } from "./drop.js";
import { Form, menu } from "./form.js";
import { planFrom } from "./plan.js";
import { resultCard } from "./results.js";
import { Runs } from "./runs.js";
import { Tray, session } from "./server.js";
import { Setup } from "./setup.js";
import { keep, state } from "./state.js";

const KINDS = {
  links: "links", summary: "not used: no positions", sheet: "not used: a sheet for Compare", results: "saved results", comparison: "not used: belongs under Compare",
};
const EXAMPLE = "simulated_example.csv";

const part = state.parts.analyze;
const tray = new Tray("analyze");
const run = byId("one-run");
let sources = [];
let reading = Promise.resolve();

const form = new Form("analyze", part.options, (name) => {
  runs.outdate();
  setup.picture.refresh();
  if (form.declared.get(name).group !== "Analysis") reading = preview();
});
const setup = new Setup(byId("one-look"), "one", form, { options: () => form.values, curate: (name, value) => form.apply(name, value) });
const runs = new Runs({
  task: "analyze", tray, progress: byId("one-progress"), results: byId("one-results"),
  entries: () => ({ options: form.values, without_positions: Boolean(part.without_positions) }),
  show: (result) => resultCard(result, form, analyze, {
    further: result.for_a_plan && button("Plan from these numbers", () => planFrom(result.for_a_plan)),
  }),
  fail: (error) => form.showError(error, byId("one-progress")),
});

const uploads = (...choices) => (value, set) => menu([["", "automatic"], ...choices, ...sources.map(({ name }) => [name, name])], value, set);
const withoutPositions = el("input", { type: "checkbox", checked: Boolean(part.without_positions), onchange: () => {
  part.without_positions = withoutPositions.checked;
  runs.outdate();
} });
const companions = el("div", { className: "fields" }, form.field("edges", uploads(["none", "none"])), form.field("nuclei", uploads()));
byId("one-more").append(...form.remaining(), el("fieldset", {}, el("legend", {}, "Files"), companions,
  el("p", {}, el("label", {}, withoutPositions, " Leave the tracks themselves out of the zip, to share results without them"))));

function showFiles(nuclei) {
  fill(byId("one-files"), sources.map(({ name, kind }) => {
    const role = name === nuclei ? "nuclei" : KINDS[kind];
    return el("li", {}, name, role && el("span", { className: "hint" }, role), small("✕", `Remove ${name}`, () => load(() => remove(name)), "quiet"));
  }));
}

function remove(name) {
  for (const option of ["edges", "nuclei"].filter((option) => form.values[option] === name)) delete form.values[option];
  return tray.remove(name);
}

async function guarded(work) {
  try {
    await work();
  } catch (error) {
    form.showError(error, byId("one-reading"));
  }
}

function preview() {
  return guarded(async () => {
    const shown = await tray.run("preview", { options: form.values }, byId("one-checking"));
    if (!shown) return;
    ({ sources } = shown);
    part.firstMovie = sources[0]?.name;
    keep();
    byId("one-setup").hidden = !sources.length;
    byId("one-drop").classList.toggle("compact", sources.length > 0);
    run.disabled = Boolean(shown.error);
    if (!sources.length) return startAgain();
    showFiles(shown.nuclei);
    form.redraw("edges", "nuclei");
    setup.show(shown, sources.map(({ name }) => name).join());
    byId("one-hint").textContent = shown.error ? `The file cannot be ${shown.found ? "analyzed" : "read"} yet. The reason stands above.`
      : setup.isUncalibrated ? "Without the calibration, results are in pixels and frames, which other labs cannot compare." : "";
  });
}

/** Options belong to the files that they were chosen for. The last results stay until there are new ones. */
function startAgain() {
  form.reset();
  setup.closeSections();
  byId("one-hint").textContent = "";
  keep();
}

async function analyze() {
  for (let awaited; awaited !== reading; await (awaited = reading));
  run.disabled = Boolean(setup.shown.error);
  if (!run.disabled) await runs.start();
}

function load(work) {
  fill(byId("one-reading"));
  runs.outdate();
  reading = guarded(async () => {
    const before = sources.map(({ name }) => name);
    try {
      await work();
    } finally {
      await preview();
    }
    const saved = sources.find(({ name, kind }) => kind === "results" && !before.includes(name));
    if (saved) await runs.start("show_results", { folder: saved.name });
  });
}

/** The example makes way for the user's own files. */
async function withoutTheExample() {
  if (sources.length !== 1 || sources[0].name !== EXAMPLE) return;
  await tray.remove();
  runs.forget();
  startAgain();
}

acceptFiles(byId("one-drop"), tray, byId("one-reading"), (work) => load(async () => {
  await withoutTheExample();
  await work();
}));
run.onclick = analyze;
// What is being typed may mend the refusal, and counts once the button is pressed.
byId("one-setup").addEventListener("input", ({ target }) => (run.disabled &&= target.type !== "text"));
if (session.isResumed) reading = preview();
runs.restore();
