// Finding a place by its name or its coordinates.
import { address, ask, byId, element, setup, text } from "./page.js";

export function connectSearch(onPick) {
  const list = byId("found");
  let turn = 0;

  function pick({ name, lon, lat }) {
    list.replaceChildren();
    byId("query").focus({ preventScroll: true });
    onPick({ lon, lat, name: name.includes("°") ? "" : name });
  }

  byId("search").addEventListener("submit", async (event) => {
    event.preventDefault();
    const [own, q] = [++turn, byId("query").value.trim()];
    if (!q) return;
    const say = (message) => list.replaceChildren(element("li", { className: "error" }, message));
    try {
      const { places } = await ask(address(`${setup.urls.api}/places`, { q }));
      if (own !== turn) return;
      if (places.length === 1) return pick(places[0]);
      if (!places.length) return say(text.notFound);
      const choice = (place) => element("button", { type: "button", className: "quiet small", onclick: () => pick(place) }, place.name);
      list.replaceChildren(...places.map((place) => element("li", {}, choice(place))));
    } catch (error) {
      say(error.message);
    }
  });
}
