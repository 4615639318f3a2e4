const filter = document.getElementById("filter");
filter.hidden = false;

function show(verdict) {
  filter.elements.verdict.value = verdict;
  for (const item of document.querySelectorAll("[data-verdict]")) {
    item.hidden = verdict !== "all" && item.dataset.verdict !== verdict;
  }
  for (const section of document.querySelectorAll("main section")) {
    section.hidden = !section.querySelector("article:not([hidden])");
  }
}

// A link to an equation that the filter hides lifts the filter.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.hidden) {
    show("all");
    target.scrollIntoView();
  }
}

filter.addEventListener("change", (event) => {
  show(event.target.value);
  document.getElementById("summary").scrollIntoView();
});
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
window.addEventListener("hashchange", () => reveal(location.hash));
