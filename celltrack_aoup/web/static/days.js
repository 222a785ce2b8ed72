// How many days does a study need to find an effect?

import { byId, el, fill, hint } from "./dom.js";
import { Form, labelled } from "./form.js";
import { Tray } from "./server.js";
import { changed, state } from "./state.js";

const { expected, options } = state.parts.plan_study;
const tray = new Tray("plan");
const place = byId("days-results");

function outdate() {
  fill(place);
  changed();
}

const form = new Form("plan_study", options, outdate);
const effect = el("input", { value: expected.effect ?? "", inputMode: "decimal", onchange: () => {
  expected.effect = effect.value;
  outdate();
} });
form.places.set("effect", labelled("Effect to find", effect, "A ratio, such as 1.3 for 30% more. For an index or S, a difference."));
fill(byId("days-fields"), form.places.get("effect"), [...form.declared.keys()].map((name) => form.field(name)));

byId("days-run").onclick = async () => {
  form.clearErrors();
  try {
    const result = await tray.run("plan_study", { effect: expected.effect, options, pilot: state.parts.compare.result?.folder }, place);
    if (!result) return;
    const rows = result.table.map((row, n) => el("tr", {}, row.map((entry) => el(n ? "td" : "th", {}, entry))));
    fill(place, el("p", {}, result.aim), el("div", { className: "scroll" }, el("table", {}, rows)), hint(result.notes));
    place.scrollIntoView({ block: "nearest" });
  } catch (error) {
    form.showError(error, place);
  }
};
