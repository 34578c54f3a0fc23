// One view at a time, chosen by the address. Without this script the page is one long document.
(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const reportTitle = document.title;

  const contents = document.getElementById("contents");
  const narrow = matchMedia("screen and (max-width: 60rem)");
  const foldContents = () => (contents.open = !narrow.matches);
  narrow.addEventListener("change", foldContents);

  function find(address) {
    try {
      return document.getElementById(decodeURIComponent(address.slice(1).split("?")[0]));
    } catch {
      return null;
    }
  }

  function markCurrent(links, target, value) {
    for (const link of links) {
      if (find(link.hash) === target) link.setAttribute("aria-current", value);
      else link.removeAttribute("aria-current");
    }
  }

  function choose(variant) {
    const group = variant.closest(".group");
    for (const other of all(".variant", group)) other.classList.toggle("chosen", other === variant);
    markCurrent(all(".choices a", group), variant, "true");
  }

  // A shared note stands once, at the study's end. A reader who opens an exhibit's notes gets it in place.
  function spellOut(details) {
    for (const link of all(":scope > :not(.variant) a.ref:not(.spelt)", details)) {
      link.classList.add("spelt");
      link.after(Object.assign(document.createElement("span"), { className: "copy", textContent: find(link.hash).textContent }));
    }
  }

  const unknown = document.getElementById("unknown");
  function sayUnknown(what, instead) {
    unknown.textContent = `This report has no “${what}”. The link may be mistyped, or meant for another run. ${instead}`;
    unknown.hidden = false;
  }
  document.addEventListener("unknown", ({ detail }) => sayUnknown(detail, "Another choice is shown in its place."));

  // Makes what the address names visible, and returns it.
  function reveal() {
    const named = find(location.hash);
    const view = named?.closest(".view") ?? document.getElementById("brief");
    const target = view.contains(named) ? named : view;
    for (const other of all(".view")) other.classList.toggle("current", other === view);
    unknown.hidden = true;
    if (!named && location.hash) sayUnknown(location.hash, "This is the brief.");
    for (const other of all(".landed")) other.classList.remove("landed");
    target.classList.toggle("landed", target.matches("td, tr"));
    markCurrent(all("nav a"), document.getElementById(view.dataset.under ?? view.id), "page");
    foldContents();
    document.title = view.id === "brief" ? reportTitle : `${view.querySelector(".title").textContent} | ${reportTitle}`;
    for (let node = target; node !== view; node = node.parentElement) {
      if (node.matches("details")) node.open = true;
      if (node.matches(".variant")) choose(node);
    }
    if (target.closest(".comparison")) spellOut(target.closest(".comparison"));
    view.dispatchEvent(new CustomEvent("shown", { detail: new URLSearchParams(location.hash.split("?")[1]) }));
    return target;
  }

  function focusOn(target) {
    const heading = target.querySelector(target.matches(".view") ? ".title" : ":scope > summary") ?? target;
    if (!heading.matches("summary")) heading.tabIndex = -1;
    heading.focus({ preventScroll: true });
  }

  function arrive({ moveFocus = true } = {}) {
    const target = reveal(), { top, chosen = [] } = history.state ?? {};
    chosen.map((id) => document.getElementById(id)).filter(Boolean).forEach(choose);
    if (top !== undefined || target.matches(".view")) scrollTo(0, top ?? 0);
    else (target.matches(".variant") ? target.closest(".group") : target).scrollIntoView();
    if (moveFocus) focusOn(target);
  }

  history.scrollRestoration = "manual";
  addEventListener("popstate", () => arrive());
  arrive({ moveFocus: false });
  // Pictures take their room only once they are decoded.
  addEventListener("load", () => location.hash && arrive({ moveFocus: false }));

  document.addEventListener("click", (event) => {
    const link = event.target.closest('a[href^="#"]');
    const summary = event.target.closest("summary"), zoom = event.target.closest(".zoom");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      if (link.matches(".skip")) return focusOn(document.querySelector(".view.current"));
      history.replaceState({ top: scrollY, chosen: all(".current .chosen").map(({ id }) => id) }, "");
      history.pushState(null, "", link.hash + (link.dataset.query ? `?${link.dataset.query}` : ""));
      if (link.closest(".choices")) reveal();
      else arrive();
    } else if (summary?.parentElement.matches(".notes, .comparison")) {
      spellOut(summary.parentElement);
    } else if (event.target.matches(".print")) {
      print();
    } else if (zoom) {
      zoom.setAttribute("aria-pressed", zoom.getAttribute("aria-pressed") !== "true");
    }
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && foldContents());

  // Paper cannot scroll or unfold: open everything, and shrink the tables that are too wide.
  // A country's page is shrunk, if need be, to one sheet of A4 or Letter.
  const PAPER_WIDTH_IN_REM = 50, SHEET_HEIGHT_IN_PIXELS = 900, root = document.documentElement;
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...folded, ...all("main details:not([open], .remedy, .sources)")];
    for (const details of folded) details.open = true;
    root.classList.remove("scripted"); // so that hidden tables can be measured
    const rem = parseFloat(getComputedStyle(root).fontSize);
    const tables = all("table:not(.series)");
    for (const table of tables) table.style.width = "min-content";
    const widths = tables.map((table) => table.offsetWidth / rem);
    tables.forEach((table, n) => {
      table.style.width = "";
      table.style.setProperty("--print-scale", Math.min(1, (PAPER_WIDTH_IN_REM - 2) / widths[n]));
    });
    root.classList.add("on-paper");
    for (const sheet of all(".sheet")) {
      sheet.style.zoom = 1;
      sheet.style.zoom = Math.min(1, SHEET_HEIGHT_IN_PIXELS / sheet.offsetHeight);
    }
    root.classList.add("scripted");
  });
  addEventListener("afterprint", () => {
    for (const details of folded.splice(0)) details.open = false;
    root.classList.remove("brief-only", "on-paper");
    for (const sheet of all(".sheet")) sheet.style.zoom = "";
  });
  document.getElementById("print-brief").addEventListener("click", () => {
    root.classList.add("brief-only");
    print();
  });
})();
