// The scorecard's filter. Its state is kept in the address, so that a filtered list can be shared.
(() => {
  const view = document.getElementById("scorecard");
  if (!view) return;
  const form = view.querySelector("form");
  const all = view.querySelectorAll("[data-verdict]").length;

  function filter() {
    const { study, verdict, words } = Object.fromEntries(new FormData(form));
    const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
    let shown = 0;
    for (const body of view.querySelectorAll("[data-study]")) {
      const before = shown;
      for (const row of body.querySelectorAll("[data-verdict]")) {
        const text = `${row.cells[0].textContent} ${row.cells[1].textContent}`.toLowerCase();
        // "table 3" means that table, not every table with a 3 somewhere in the row.
        const has = (word, n) =>
          text.includes(/^(table|figure)$/.test(wanted[n - 1]) && /\d/.test(word) ? `${wanted[n - 1]} ${word}` : word);
        row.hidden = !(
          ["", body.dataset.study].includes(study) && ["", row.dataset.verdict].includes(verdict) && wanted.every(has)
        );
        shown += !row.hidden;
      }
      body.hidden = shown === before;
    }
    view.querySelector("[role=status]").textContent =
      `${shown} of ${all} rows. A row’s link leads to its cell, under the exhibit.`;
  }

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    filter();
    const query = String(new URLSearchParams([...new FormData(form)].filter(([, value]) => value)));
    history.replaceState(history.state, "", `#scorecard${query && "?"}${query}`);
  });
  view.addEventListener("shown", ({ detail: query }) => {
    form.reset();
    for (const field of form.elements) field.value = query.get(field.name) ?? "";
    for (const menu of form.querySelectorAll("select")) menu.selectedIndex = Math.max(0, menu.selectedIndex);
    filter();
  });
})();
