// The contents list, enlarging a figure, and printing. The page reads well without any of it.
(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];

  const contents = document.getElementById("contents");
  const narrow = matchMedia("screen and (max-width: 60rem)");
  const fold = () => (contents.open = !narrow.matches);
  narrow.addEventListener("change", fold);
  contents.addEventListener("click", (event) => event.target.closest("a") && fold());
  fold();

  const entries = all("nav details > ol > li").map((item) => ({
    item,
    section: document.getElementById(item.firstElementChild.hash.slice(1)),
  }));
  function markCurrent() {
    const passed = entries.filter(({ section }) => section.getBoundingClientRect().top < innerHeight / 3);
    const current = passed.at(-1) ?? entries[0];
    for (const entry of entries) entry.item.classList.toggle("current", entry === current);
  }
  addEventListener("scroll", markCurrent, { passive: true });
  markCurrent();

  for (const image of all(".crop")) {
    image.addEventListener("click", () => {
      image.closest("figure").classList.toggle("enlarged");
      image.scrollIntoView({ block: "nearest" });
    });
  }

  // Paper cannot scroll or unfold: open everything, and shrink the tables that are too wide.
  const PAPER_WIDTH_IN_REM = 50;
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = all("main details:not([open])");
    for (const details of folded) details.open = true;
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const tables = all("table:not(.series)");
    for (const table of tables) table.style.width = "min-content";
    const widths = tables.map((table) => table.offsetWidth / rem);
    tables.forEach((table, n) => {
      table.style.width = "";
      table.style.setProperty("--print-scale", Math.min(1, (PAPER_WIDTH_IN_REM - 2) / widths[n]));
    });
  });
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
})();
