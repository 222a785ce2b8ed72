// The three views, and the way out.

import { byId, el, fill } from "./dom.js";

function showView() {
  const links = [...document.querySelectorAll("nav a")];
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    byId(`${link.hash.slice(1)}-view`).hidden = link !== current;
    if (link === current) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

addEventListener("hashchange", showView);
showView();

try {
  const modules = ["./server.js", "./state.js", "./analyze.js", "./compare.js", "./plan.js", "./days.js"];
  const [{ request }, { state }] = await Promise.all(modules.map((name) => import(name)));
  byId("quit").onclick = async () => {
    if (!confirm(`Quit, in all tabs? ${state.unsaved ? "You have work that is not saved, and it would be lost." : "The copies of your files are deleted."}`)) return;
    state.unsaved = false;
    await request("POST", "quit").catch(() => {});
    fill(document.body, el("main", { id: "page" }, el("p", { className: "card" }, "The program has stopped, and the copies of your files are deleted. You can close this tab.")));
  };
  document.body.dataset.ready = "yes";
} catch (error) {
  Object.assign(byId("trouble"), { hidden: false, textContent: error.message });
}
