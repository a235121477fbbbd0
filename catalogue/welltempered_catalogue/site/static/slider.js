// The temperament slider. Like pictures/tree.py, it slices each polygon of the complex at u.
"use strict";

const figure = document.getElementById("tree");
const { size, radius, critical, polygons } = JSON.parse(figure.dataset.complex);
const range = figure.querySelector("input[type=range]");
const box = figure.querySelector("input[name=u]");
const TOLERANCE = 1e-7;

// The slider runs from u = 1 on the left to the last temperament, logarithmically, like the ruler.
const length = Math.log(critical[0][1]);
const placeOf = (u) => Math.round((range.max * Math.log(u)) / length);
const stops = critical.map(([text, u]) => ({ text, u, place: placeOf(u) })).reverse();
let current = Number(figure.dataset.u);

function edgeAt(corners, u) {
  const ends = [];
  corners.forEach((first, i) => {
    const second = corners[(i + 1) % corners.length];
    const [before, after] = [first[3] - u, second[3] - u];
    const isCorner = Math.abs(before) < TOLERANCE;
    if (isCorner || (before * after < 0 && Math.abs(after) >= TOLERANCE)) {
      const t = isCorner ? 0 : before / (before - after);
      const [x, y, trace] = [0, 1, 2].map((j) => first[j] + t * (second[j] - first[j]));
      ends.push(`${(size / 2 + (radius * x) / trace).toFixed(1)} ${(size / 2 - (radius * y) / trace).toFixed(1)}`);
    }
  });
  return ends.length > 1 ? `M${ends[0]}L${ends[1]}` : "";
}

function show(text, u, isCritical) {
  current = u;
  for (const path of figure.querySelectorAll("path[data-kind]")) {
    const cells = polygons.filter(([kind]) => kind === Number(path.dataset.kind));
    path.setAttribute("d", cells.map(([, corners]) => edgeAt(corners, u)).join(""));
  }
  box.value = box.defaultValue = text;
  box.removeAttribute("aria-invalid");
  range.setAttribute("aria-valuetext", `u = ${text}${isCritical ? ", critical" : ""}`);
  figure.querySelector(".problem")?.remove();
  figure.querySelector("output").textContent = isCritical ? "critical" : "";
  figure.querySelector("svg title").textContent = `The fibre at u = ${text}: a tree in the Klein disc`;
  document.getElementById("tree-file").search = new URLSearchParams({ u: text });
}

// The address holds the value, so that it can be sent, reloaded and returned to. Sliding adds no step to the history.
function keepInAddress() {
  const address = new URL(location);
  address.searchParams.set("u", box.defaultValue);
  address.hash = figure.id;
  history.replaceState(null, "", address);
}

range.addEventListener("change", keepInAddress);
range.addEventListener("input", () => {
  const stop = stops.find(({ place }) => place === range.valueAsNumber);
  const text = stop?.text ?? Math.exp((length * range.valueAsNumber) / range.max).toPrecision(4);
  show(text, stop?.u ?? Number(text), Boolean(stop));
});

for (const button of figure.querySelectorAll("button[data-step]")) {
  button.addEventListener("click", () => {
    const stop = button.dataset.step > 0
      ? stops.find(({ u }) => u < current - TOLERANCE)
      : stops.findLast(({ u }) => u > current + TOLERANCE);
    if (stop) {
      range.value = stop.place;
      show(stop.text, stop.u, true);
      keepInAddress();
    }
  });
}

figure.querySelector("datalist").append(...stops.map(({ place }) => new Option("", place)));
range.value = placeOf(current);
figure.querySelector(".slider").hidden = false;
