// How precise would an experiment be?

import { byId, count, el, fill, hint, rounded } from "./dom.js";
import { acceptSavedWork } from "./drop.js";
import { Form, LENGTHS, TIMES, labelled, quantity } from "./form.js";
import { commandBox } from "./results.js";
import { Runs } from "./runs.js";
import { Tray, resultAddress } from "./server.js";
import { state, stateEvents } from "./state.js";

const EXPECTED = {
  D: ["Diffusion coefficient D (µm²/min)", "How fast the cells spread by crawling."],
  P: ["Persistence time P", "How long a cell keeps its course.", TIMES],
  S: ["Share of fast diffusion S", "How much of that spreading is jiggling, from 0 to 1."],
};

const { expected, options } = state.parts.plan;
const tray = new Tray("plan");
const form = new Form("plan", options, () => runs.outdate());
const runs = new Runs({
  task: "plan", tray, progress: byId("plan-progress"), results: byId("plan-results"),
  entries: () => ({ expected, options }), show: async (result) => planCard(result), fail: (error) => form.showError(error, byId("plan-progress")),
});

function showExpected() {
  fill(byId("plan-expected"), Object.entries(EXPECTED).map(([name, [label, help, units]]) => {
    const set = (value) => {
      expected[name] = value;
      runs.outdate();
    };
    const plain = () => el("input", { value: expected[name] ?? "", inputMode: "decimal", onchange: (event) => set(event.target.value) });
    form.places.set(name, labelled(label, units ? quantity(units, label, expected[name], set) : plain(), help));
    return form.places.get(name);
  }));
}

/** Fill in the cells and the filming of an analysis. */
export function planFrom(analysis) {
  Object.assign(expected, analysis.expected);
  Object.entries(analysis.options).forEach(([name, value]) => form.put(name, value));
  showExpected();
  runs.outdate();
  byId("plan-source").textContent = `These are the numbers of your analysis.${analysis.knows_S ? "" : " It could not measure S, so that one is only a guess."}`;
  location.hash = "plan";
  scrollTo(0, 0);
}

const withUnit = (name, units, help) => form.field(name, (value, set) => quantity(units, form.declared.get(name).label, value, set), help);
showExpected();
fill(byId("plan-design"), form.field("tracks", undefined, "How many you will track."), withUnit("frame_interval", TIMES, "A tenth of P suits S."),
  withUnit("duration", TIMES, "How long each cell is followed."), withUnit("localization_error", LENGTHS, "In each coordinate."));
byId("plan-more").append(...form.remaining("frames"));

const percent = (share) => `${Math.round(100 * share)}%`;
const cells = (number) => (number ? `about ${count(number)} cells` : "too many cells");

function designTable(design, title) {
  const least = design.simulated_tracks < design.tracks ? "at least " : "";
  return [
    el("p", {}, `${title}: ${count(design.tracks)} cells, in ${count(design.frames)} frames that are ${rounded(design.frame_interval)} min apart.`),
    el("div", { className: "scroll" }, el("table", {},
      el("tr", {}, ["", "95% interval", "Measured in"].map((text) => el("th", {}, text))),
      Object.entries(design.precision).map(([name, width]) => el("tr", {}, el("th", {}, name),
        el("td", {}, width === null ? "usually not measurable" : `±${percent(width)}`), el("td", {}, `${least}${percent(design.resolved[name])} of experiments`))))),
    hint(`The anisotropy test would confirm a true AOUP in ${least}${percent(design.anisotropy_power)} of experiments, ` +
      `and in ${least}${percent(design.anisotropy_power_two_points)} with a second tracked point, such as the nucleus.`),
  ];
}

function planCard(result) {
  const { design, recommended, wanted_precision: wanted, anisotropy_cells: needed } = result.plan;
  const resolved = Object.values(design.precision).some((width) => width !== null);
  return el("div", { tabIndex: -1 },
    resolved ? el("img", { src: resultAddress(result.folder, "results/figures/precision.svg"), alt: "The expected precision against the number of cells" })
      : el("div", { className: "note" }, "This design measures nothing. Take frames about a tenth of P apart, for ten times P or longer."),
    resolved && hint("Dots are simulated, and the lines carry them to other numbers of cells. Real cells differ more than simulated ones, so plan for more."),
    designTable(design, "Your design"),
    hint(`With these frames, the test needs ${cells(needed.one_point)} with one tracked point, and ${cells(needed.two_points)} with two, ` +
      "to confirm a true AOUP in 80% of experiments."),
    recommended ? designTable(recommended, `To reach ±${percent(wanted)}`) : wanted && hint("No design that was tried reaches the wanted precision."),
    commandBox(result.command));
}

function showStart() {
  byId("plan-start").hidden = !state.parts.analyze.result?.for_a_plan;
}

byId("plan-run").onclick = () => {
  form.clearErrors();
  runs.start();
};
byId("plan-start").onclick = () => planFrom(state.parts.analyze.result.for_a_plan);
stateEvents.addEventListener("kept", showStart);
acceptSavedWork(byId("plan-view"));
showStart();
runs.restore();
