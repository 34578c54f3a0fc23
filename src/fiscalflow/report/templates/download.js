// Saves an exhibit's numbers, which the page holds compressed.
(() => {
  function save(name, file) {
    const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(file) });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  document.addEventListener("save", ({ detail: { name, text } }) => save(name, new Blob([text], { type: "text/csv" })));
  document.addEventListener("click", async ({ target }) => {
    if (!target.matches(".download")) return;
    const packed = new Blob([Uint8Array.from(atob(target.dataset.gzip), (letter) => letter.charCodeAt(0))]);
    const unpacked = packed.stream().pipeThrough(new DecompressionStream("gzip"));
    save(target.dataset.file, await new Response(unpacked, { headers: { "Content-Type": "text/csv" } }).blob());
  });
})();
