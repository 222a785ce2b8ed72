// How precise would an experiment be?

import { byId, count, el, fill, hint, rounded } from "./dom.js";
import { Form, LENGTHS, TIMES, labelled, quantity } from "./form.js";
import { commandBox } from "./results.js";
import { Tray, resultAddress } from "./server.js";

const tray = new Tray("plan");
const form = new Form("plan");
const expected = { D: "2", P: "20min", S: "0.1" };
Object.assign(form.values, { tracks: "50", frame_interval: "2min", duration: "6h", localization_error: "0.3um" });

function expectedField(name, label, units) {
  const set = (value) => (expected[name] = value);
  const plain = () => el("input", { value: expected[name], inputMode: "decimal", onchange: (event) => set(event.target.value) });
  form.places.set(name, labelled(label, units ? quantity(units, label, expected[name], set) : plain()));
  return form.places.get(name);
}

const withUnit = (name, units, help) => form.field(name, (value, set) => quantity(units, form.declared.get(name).label, value, set), help);
fill(byId("plan-expected"), expectedField("D", "Diffusion coefficient D (µm²/min)"), expectedField("P", "Persistence time P", TIMES),
  expectedField("S", "Share of fast diffusion S"));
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
      el("tr", {}, ["", "95% interval", "Resolved in"].map((text) => el("th", {}, text))),
      Object.entries(design.precision).map(([name, width]) => el("tr", {}, el("th", {}, name),
        el("td", {}, width === null ? "usually not resolved" : `±${percent(width)}`), el("td", {}, `${least}${percent(design.resolved[name])} of experiments`))))),
    hint(`The anisotropy test would confirm a true AOUP in ${least}${percent(design.anisotropy_power)} of experiments, ` +
      `and in ${least}${percent(design.anisotropy_power_two_points)} with a second tracked point, such as the nucleus.`),
  ];
}

byId("plan-run").onclick = async () => {
  form.clearErrors();
  try {
    const result = await tray.run("plan", { expected, options: form.values }, byId("plan-progress"));
    if (!result) return;
    const { design, recommended, wanted_precision: wanted, anisotropy_cells: needed } = result.plan;
    const resolved = Object.values(design.precision).some((width) => width !== null);
    fill(byId("plan-results"), el("h2", {}, "Expected precision"),
      resolved ? el("img", { src: resultAddress(result.folder, "figures/precision.svg"), alt: "The expected precision against the number of cells" })
        : el("div", { className: "note" }, "This design resolves nothing. Take frames about a tenth of P apart, for ten times P or longer."),
      resolved && hint("Dots are simulated, and the lines carry them to other numbers of cells. Real cells differ more than simulated ones, so plan for more."),
      designTable(design, "Your design"),
      hint(`With these frames, the test needs ${cells(needed.one_point)} with one tracked point, and ${cells(needed.two_points)} with two, ` +
        "to confirm a true AOUP in 80% of experiments."),
      recommended ? designTable(recommended, `To reach ±${percent(wanted)}`) : wanted && hint("No design that was tried reaches the wanted precision."),
      commandBox(result.command));
    byId("plan-results").scrollIntoView({ block: "nearest" });
  } catch (error) {
    form.showError(error, byId("plan-progress"));
  }
};
