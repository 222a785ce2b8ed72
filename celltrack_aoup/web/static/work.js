// "Save my work", opening such a file, and the warnings before unsaved work is lost.

import { byId, el, fill, save } from "./dom.js";
import { Tray, request, resultAddress, session } from "./server.js";
import { blankState, changed, keep, replaceState, state, stateEvents } from "./state.js";

// In a zip archive, the name of the first member starts at this byte.
const FIRST_NAME = 30;
const INDEX = "celltrack-work.json";
const UPLOAD = "saved.work";

const tray = new Tray("work");
const place = byId("work-progress");
const nameField = byId("work-name");

export function showTrouble(message) {
  fill(place, el("p", { className: "error", role: "alert" }, message));
  place.scrollIntoView({ block: "nearest" });
}

/** Whether the user agrees to do `what`, which is asked only if that would lose something. */
export const mayLoseWork = (what) => !state.unsaved || confirm(`${what} You have work that is not saved, and it would be lost.`);

export async function isSavedWork({ file, name }) {
  return name.toLowerCase().endsWith(".celltrack") || (await file.slice(FIRST_NAME, FIRST_NAME + INDEX.length).text()) === INDEX;
}

/** The conditions of the comparison, or else the first movie. */
function likelyName() {
  const conditions = [...new Set(state.parts.compare.rows.map(({ cells }) => cells.file && cells.condition).filter(Boolean))];
  if (conditions.length) return conditions.slice(0, 3).join(" vs ") + (conditions.length > 3 ? " and more" : "");
  return state.parts.analyze.firstMovie?.replace(/^.*\/|(\.\w{2,7})+$/g, "") || "my study";
}

async function saveWork() {
  const entries = () => JSON.stringify(state.parts);
  const before = entries();
  const results = Object.entries(state.parts).filter(([, { result }]) => result?.folder).map(([task, { result }]) => [task, result.folder]);
  const work = { name: state.name || likelyName(), view: location.hash.slice(1), parts: state.parts };
  const saved = await tray.run("save_work", { work, results: Object.fromEntries(results) }, place);
  if (!saved) return;
  save(resultAddress(saved.folder, encodeURIComponent(saved.name)), saved.name);
  state.unsaved = entries() !== before;
  keep();
}

/** It is opened in a new session, so that a file which fails leaves the present work as it is. */
export async function openWork({ file, name }) {
  if (!mayLoseWork(`Open ${name} in place of what is on this page?`)) return;
  const { session: fresh } = await request("POST", "sessions");
  const other = new Tray("work", fresh);
  let opened = null;
  try {
    if (await other.upload([{ file, name: UPLOAD }], place)) opened = await other.run("open_work", { upload: UPLOAD, name }, place);
  } finally {
    await request("POST", `sessions/${opened ? session.session : fresh}/close`);
  }
  if (!opened) return;
  const restored = { ...blankState(), name: opened.work.name, session: fresh };
  for (const [task, { request: _, ...entries }] of Object.entries(opened.work.parts)) {
    restored.parts[task] = { ...entries, result: opened.results[task] };
  }
  location.hash = opened.work.view;
  replaceState(restored);
}

function showState() {
  nameField.placeholder = likelyName();
  byId("work-state").textContent = state.unsaved ? "Not saved" : "";
}

nameField.value = state.name;
nameField.onchange = () => {
  state.name = nameField.value.trim();
  changed();
};
byId("work-save").onclick = () => saveWork().catch((error) => showTrouble(error.message));
stateEvents.addEventListener("kept", showState);
stateEvents.addEventListener("full", () => showTrouble("The browser has no room to keep these entries through a reload. Press “Save my work”."));
addEventListener("beforeunload", (event) => state.unsaved && event.preventDefault());
showState();
if (session.hasLostWork) showTrouble("This tab was closed for too long, and its copies of your files have been deleted. Drop your saved work, or your files, again.");
if (state.uploading) showTrouble("The reload broke off the loading of your files. Check which are here, and drop the others again.");
state.uploading = false;
keep();
