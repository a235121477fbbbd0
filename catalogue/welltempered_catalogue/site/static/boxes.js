// After Back, a browser puts back what was typed last, above the results of what was typed before.
"use strict";

addEventListener("pageshow", (event) => {
  const [navigation] = performance.getEntriesByType("navigation");
  if (event.persisted || navigation?.type === "back_forward") {
    // The browser fills the boxes just after this event.
    setTimeout(() => document.querySelectorAll("main form.inline, main form.search").forEach((form) => form.reset()));
  }
});
