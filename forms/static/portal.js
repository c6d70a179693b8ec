// Conveniences only: every page works without this file.
"use strict";

const RETRIES = 3;
const field = (id) => document.getElementById(id);

// A return period and a probability exclude each other.
function clearOnInput(typed, others) {
  field(typed)?.addEventListener("input", () => {
    for (const other of others) if (field(other)) field(other).value = "";
  });
}
if (field("poe")) {
  clearOnInput("poe", ["tr"]);
  clearOnInput("tr", ["poe", "years"]);
}

// A place picked from the list brings its coordinates. A name that is typed never moves the site.
field("name")?.addEventListener("input", (event) => {
  const isPicked = !event.inputType || event.inputType === "insertReplacementText";
  const place = [...(field("places")?.options ?? [])].find((option) => option.value === event.target.value);
  if (isPicked && place) {
    field("lon").value = place.dataset.lon;
    field("lat").value = place.dataset.lat;
  }
});

// A busy server answers 503. Ask again, then say so instead of leaving a broken image.
for (const image of document.querySelectorAll("img.drawn")) {
  let tries = 0;
  const retry = () => {
    if (++tries <= RETRIES) {
      setTimeout(() => image.setAttribute("src", image.getAttribute("src")), 4000 * tries);
      return;
    }
    const message = Object.assign(document.createElement("p"), { className: "error", textContent: image.dataset.failed });
    image.replaceWith(message);
  };
  image.addEventListener("error", retry);
  if (image.complete && image.currentSrc && !image.naturalWidth) retry();
}
