// The report in the page, with its downloads, its command and a button for each remedy.

import { button, download, el, hint } from "./dom.js";
import { menu } from "./form.js";
import { resultAddress } from "./server.js";

// In milliseconds.
const SAYS_COPIED = 2000;

function copyButton(title, text, className) {
  const copy = button(title, async () => {
    await navigator.clipboard.writeText(text);
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = title), SAYS_COPIED);
  }, className);
  return copy;
}

export function commandBox(command, note) {
  return el("details", {}, el("summary", { className: "hint" }, "The command that gives the same result"),
    el("div", { className: "command" }, el("code", {}, command), copyButton("Copy", command, "small")), note && hint(note));
}

/** A button that applies a warning's remedy, and then calls `again` if given; or one that leads to the field which needs a value. */
export function remedyButton(form, option, again, value) {
  const field = form.declared.get(option);
  if (option === "exclude_tracks") return again && button("Look at the tracks", () => document.querySelector("section:not([hidden]) .cells")?.scrollIntoView({ block: "center" }), "small");
  if (!field || !form.places.has(option)) return null;
  const chosen = value ?? (field.kind === "flag" && !form.values[option] ? "yes" : null);
  if (!chosen) return button(`Set “${field.label}”…`, () => form.focus(option), "small");
  return button(`${field.label}${field.kind === "flag" ? "" : `: ${chosen}`}${again ? ", and run again" : ""}`, () => {
    form.apply(option, chosen);
    again?.();
  }, "small");
}

async function reportOf(result, form, again) {
  const address = (name) => resultAddress(result.folder, `results/${name}`);
  const page = new DOMParser().parseFromString(await (await fetch(address("report.html"))).text(), "text/html");
  const report = el("article", { className: "report" }, [...page.querySelector(".report").childNodes]);
  for (const link of report.querySelectorAll('a[href^="movies/"]')) {
    Object.assign(link, { href: address(link.getAttribute("href").replace(/results\.json$/, "report.html")), target: "_blank" });
  }
  for (const warning of report.querySelectorAll(".warning[data-option]")) {
    const { option, code } = warning.dataset;
    const value = option === "polarization_axis" ? result.travel_axis : code === "sheets_met" ? result.open_window : null;
    warning.append(remedyButton(form, option, again, value) ?? "");
  }
  return report;
}

/** A paragraph on one line, or a table with tabs between its entries. An entry never starts as a formula does. */
function asText(part) {
  const line = ({ textContent }) => textContent.replace(/\s+/g, " ").replace(/ ([.,])/g, "$1").trim();
  const entry = (place) => line(place).replace(/^(?=[=+@]|-(?!\d))/, "'");
  return part.rows ? [...part.rows].map(({ cells }) => [...cells].map(entry).join("\t")).join("\n") : line(part);
}

/** `again` runs the task once more. `note` stands under the command, and `further` among the buttons. */
export async function resultCard(result, form, again, { note, further }) {
  const address = (name) => resultAddress(result.folder, name);
  const report = await reportOf(result, form, again);
  const first = result.figures.includes("summary.svg") ? "summary.svg" : result.figures[0];
  const figure = download("Download the figure", address(`results/figures/${first}`), first);
  const figures = menu(result.figures.map((name) => [name, name]), first, (name) =>
    Object.assign(figure, { href: address(`results/figures/${name}`), download: name }));
  figures.setAttribute("aria-label", "Figure");
  const paragraphs = [...report.querySelectorAll("[data-copy]")].map((part) =>
    copyButton(`Copy the ${part.dataset.copy}${["Results", "Methods"].includes(part.dataset.copy) ? " paragraph" : ""}`, asText(part)));
  return el("div", { className: "card results", tabIndex: -1 },
    el("div", { className: "actions" },
      download("Download the report", address("report.html"), "report.html"),
      result.has_workbook && download("Download the workbook", address("results/results.xlsx"), "results.xlsx"),
      download("Download everything (zip)", address("results.zip"), "results.zip"),
      el("span", { className: "quantity" }, figures, figure), paragraphs, further),
    result.command && commandBox(result.command, note), report);
}
