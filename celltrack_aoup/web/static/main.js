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
  const [{ request }] = await Promise.all(["./server.js", "./analyze.js", "./compare.js", "./plan.js"].map((name) => import(name)));
  byId("quit").onclick = async () => {
    if (!confirm("Quit, in all tabs? Results that you have not downloaded are deleted.")) return;
    await request("POST", "quit").catch(() => {});
    fill(document.body, el("main", { id: "page" }, el("p", { className: "card" }, "The program has stopped, and the copies of your files are deleted. You can close this tab.")));
  };
  document.body.dataset.ready = "yes";
} catch (error) {
  Object.assign(byId("trouble"), { hidden: false, textContent: error.message });
}
