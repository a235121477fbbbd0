// The tabs of the search page take along what is in the boxes now, also where it has not been searched yet.
"use strict";

{
  const KEPT = "kept_"; // before the name of a box that the tab does not take
  const form = document.querySelector("form.search");

  const update = () => {
    for (const tab of document.querySelectorAll(".tabs a")) {
      const taken = tab.dataset.boxes.split(" ");
      const query = new URLSearchParams({ show: tab.dataset.tab });
      for (const [name, value] of new FormData(form)) {
        const box = name.replace(KEPT, "");
        if (box !== "show" && value.trim()) query.set(taken.includes(box) ? box : KEPT + box, value);
      }
      tab.search = query;
    }
  };

  form.addEventListener("input", update);
  // After Back the boxes are reset to the search that is shown, and the event comes before their values change.
  form.addEventListener("reset", () => setTimeout(update));
}
