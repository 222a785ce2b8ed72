// The report in the page, with its downloads, its command and a button for each remedy.

import { button, el, fill, hint } from "./dom.js";
import { menu } from "./form.js";
import { resultAddress } from "./server.js";

const download = (text, href, name) => el("a", { className: "button", href, download: name }, text);

export function save(href, name) {
  download("", href, name).click();
}

export function commandBox(command, note) {
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  }, "small");
  return el("details", {}, el("summary", { className: "hint" }, "The command that gives the same result"),
    el("div", { className: "command" }, el("code", {}, command), copy), note && hint(note));
}

/** A button that applies a warning's remedy and runs again, or that leads to the field which needs a value. */
export function remedyButton(form, option, again, value) {
  const field = form.declared.get(option);
  if (!field || !form.places.has(option)) return null;
  const chosen = value ?? (field.kind === "flag" && !form.values[option] ? "yes" : null);
  if (!chosen) return button(`Set “${field.label}”…`, () => form.focus(option), "small");
  const text = `${field.label}${field.kind === "flag" ? "" : `: ${chosen}`}, and run again`;
  return button(text, () => {
    form.apply(option, chosen);
    again();
  }, "small");
}

export async function showResults(place, result, form, again, note) {
  const address = (name) => resultAddress(result.folder, `results/${name}`);
  const page = new DOMParser().parseFromString(await (await fetch(address("report.html"))).text(), "text/html");
  const report = el("article", { className: "report" }, [...page.querySelector(".report").childNodes]);
  for (const link of report.querySelectorAll('a[href^="movies/"]')) {
    Object.assign(link, { href: address(link.getAttribute("href")), target: "_blank" });
  }
  const texts = document.createTreeWalker(report, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.data = form.worded(texts.currentNode.data);
  for (const warning of report.querySelectorAll(".warning[data-option]")) {
    const { option } = warning.dataset;
    warning.append(remedyButton(form, option, again, option === "polarization_axis" ? result.travel_axis : null) ?? "");
  }

  const figure = download("Download the figure", address("figures/summary.svg"), "summary.svg");
  const figures = menu(result.figures.map((name) => [name, name]), "summary.svg", (name) =>
    Object.assign(figure, { href: address(`figures/${name}`), download: name }));
  figures.setAttribute("aria-label", "Figure");
  const card = el("div", { className: "card results", tabIndex: -1 },
    el("div", { className: "actions" },
      download("Download the report", address("report.html"), "report.html"),
      download("Download everything (zip)", resultAddress(result.folder, "results.zip"), "results.zip"),
      el("span", { className: "quantity" }, figures, figure)),
    commandBox(result.command, note), report);
  fill(place, card);
  card.focus({ preventScroll: true });
  card.style.outline = "none";
  card.scrollIntoView();
}
