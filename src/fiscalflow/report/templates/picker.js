// Draws the chosen state's or country's responses. A point is [horizon, estimate, lower, upper].
(() => {
  const WIDTH = 280, HEIGHT = 185, LEFT = 44, RIGHT = 272, TOP = 8, BOTTOM = 150;
  const [HORIZON, ESTIMATE, LOWER, UPPER] = [0, 1, 2, 3];

  function html(tag, className, ...children) {
    const node = Object.assign(document.createElement(tag), { className });
    node.append(...children);
    return node;
  }

  function svg(tag, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  }

  const shown = (value) => String(+value.toPrecision(4)).replace(/^-/, "−");

  function ticks(low, high, factors, smallest = 0) {
    const rough = Math.max((high - low) / 5, smallest);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * factors.find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
  }

  // Stretches of points that have all these values, so that nothing is drawn across a gap.
  function stretches(points, ...columns) {
    const found = [[]];
    for (const point of points) {
      if (columns.every((column) => point[column] !== null)) found.at(-1).push(point);
      else found.push([]);
    }
    return found.filter((stretch) => stretch.length);
  }

  // What is not reliable is grey, has no band, and may run off the scale.
  function panel({ label, measure, points: all, reliable = all.length }, otherPoints, horizons, saysMeasure) {
    const points = all.slice(0, reliable), doubtful = reliable < all.length ? all.slice(Math.max(reliable - 1, 0)) : [];
    const scaled = points.length ? points : all;
    const values = [...scaled.flatMap((point) => point.slice(1)), ...otherPoints.map((p) => p[ESTIMATE])];
    const least = Math.min(0, ...values), most = Math.max(0, ...values); // a missing value counts as 0
    const margin = (most - least) * 0.05 || 1;
    const low = least - margin, high = most + margin;
    const last = Math.max(1, ...[...all, ...otherPoints].map((point) => point[HORIZON]));
    const x = (horizon) => LEFT + ((RIGHT - LEFT) * horizon) / last;
    const y = (value) => BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low);
    const along = (stretch, column) => stretch.map((p) => `${x(p[HORIZON])},${y(p[column])}`).join("L");
    const line = (some) => stretches(some, ESTIMATE).map((s) => `M${along(s, ESTIMATE)}`).join("");
    const band = stretches(points, LOWER, UPPER)
      .map((stretch) => `M${along(stretch, UPPER)}L${along([...stretch].reverse(), LOWER)}Z`)
      .join("");
    const across = ticks(0, last, [1, 2, 4, 5, 10], 1), up = ticks(low, high, [1, 2, 5, 10]);
    const marks = [...across.map((t) => `M${x(t)},${BOTTOM}v4`), ...up.map((t) => `M${LEFT},${y(t)}h-4`)];
    const text = (left, top, anchor, words) => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
    const step = (RIGHT - LEFT) / last;
    const readout = ([horizon, estimate, lower, upper]) => {
      const limits = lower === null || upper === null ? "" : ` (${shown(lower)} to ${shown(upper)})`;
      const area = { x: x(horizon) - step / 2, y: TOP, width: step, height: BOTTOM - TOP };
      return svg("rect", area, svg("title", {}, `Horizon ${horizon}: ${shown(estimate)}${limits}`));
    };
    const chart = svg(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${label}, ${measure}` },
      svg("path", { class: "band", d: band }),
      svg("path", { class: "zero", d: `M${LEFT},${y(0)}H${RIGHT}` }),
      svg("path", { class: "other", d: line(otherPoints) }),
      svg(
        "svg",
        { y: TOP, width: WIDTH, height: BOTTOM - TOP, viewBox: `0 ${TOP} ${WIDTH} ${BOTTOM - TOP}` },
        svg("path", { class: "doubtful", d: line(doubtful) }),
      ),
      svg("path", { class: "estimate", d: line(points) }),
      svg("path", { class: "frame", d: `M${LEFT},${TOP}V${BOTTOM}H${RIGHT}${marks.join("")}` }),
      ...across.map((tick) => text(x(tick), BOTTOM + 16, "middle", shown(tick))),
      ...up.map((tick) => text(LEFT - 7, y(tick) + 4, "end", shown(tick))),
      text((LEFT + RIGHT) / 2, HEIGHT - 3, "middle", `${horizons} after impact`),
      ...stretches(points, ESTIMATE).flat().map(readout),
    );
    return html("figure", "", html("figcaption", "", label, html("small", "", saysMeasure ? measure : "")), chart);
  }

  // Offer these [value, text] pairs, keeping the reader's choice if it is among them.
  function offer(select, choices, chosen = select.value) {
    select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
    if (choices.some(([value]) => value === chosen)) select.value = chosen;
    return select.value;
  }

  // `asked` holds the choices in the address. Returns the paths that are drawn, as rows of a table.
  function draw(picker, data, asked = {}) {
    const part = (selector) => picker.querySelector(selector);
    const named = (units) => units.map(({ code, name }) => [code, name]);
    const nameOf = (code) => data.units.find((unit) => unit.code === code).name;
    const unit = offer(part("[name=unit]"), named(data.units), asked.unit);
    const specs = data.specs.filter((spec) => spec.units[unit]);
    const specName = offer(part("[name=spec]"), specs.map(({ name, label }) => [name, label]), asked.spec);
    const spec = specs.find(({ name }) => name === specName);
    const shock = offer(part("[name=shock]"), spec.units[unit].map(({ label }) => [label, label]), asked.shock);
    const pathsOf = (code) => spec.units[code]?.find(({ label }) => label === shock)?.paths;
    const others = data.units.filter(({ code }) => code !== unit && pathsOf(code));
    const other = offer(part("[name=other]"), [["", "None"], ...named(others)], asked.other);
    part("[name=other]").disabled = !others.length;

    const paths = pathsOf(unit);
    const counterpart = ({ label, measure }) => {
      const theirs = pathsOf(other)?.find((path) => path.label === label && path.measure === measure);
      return theirs?.points.slice(0, theirs.reliable) ?? [];
    };
    const measure = paths[0].measure;
    const saidOnce = measure.length > 35 && paths.every((path) => path.measure === measure);
    part(".panels").replaceChildren(
      ...paths.map((path) => panel(path, counterpart(path), spec.horizons, !saidOnce)),
    );
    const banded = paths.some(({ points }) => stretches(points, LOWER, UPPER).length);
    part(".legend").replaceChildren(
      html("b", "", `${spec.label}. Shock: ${shock}${data.simulated ? " (simulated data)" : ""}`),
      html("span", "estimate", nameOf(unit)),
      banded ? html("span", "band", data.band) : "",
      paths.some((path) => "reliable" in path) ? html("span", "doubtful", "Not reliable") : "",
      other ? html("span", "other", nameOf(other)) : "",
      saidOnce ? html("small", "", `Vertical axes: ${measure.replace(/\.$/, "")}.`) : "",
    );
    for (const note of picker.querySelectorAll("[data-spec]")) {
      note.hidden = note.dataset.spec !== spec.name || !["", unit, other].includes(note.dataset.unit);
    }
    part(".notes").hidden = !part("[data-spec]:not([hidden])");
    part(".notes .warn").hidden = !part(".warning:not([hidden])");
    return [unit, other].filter(Boolean).flatMap((code) =>
      pathsOf(code).flatMap((path) =>
        path.points.map((point, n) => [spec.label, code, shock, path.label, path.measure, ...point, !(n >= path.reliable)]),
      ),
    );
  }

  // Text is quoted, and never starts as a formula does.
  const cell = (value) => (typeof value === "string" ? `"${value.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"` : value ?? "");

  for (const picker of document.querySelectorAll(".picker")) {
    const data = JSON.parse(picker.querySelector("script").textContent);
    const menus = [...picker.querySelectorAll("select")];
    const tell = (name, detail) => document.dispatchEvent(new CustomEvent(name, { detail }));
    let rows = draw(picker, data, { unit: data.first });
    picker.addEventListener("change", () => {
      rows = draw(picker, data);
      const query = new URLSearchParams(menus.filter(({ value }) => value).map(({ name, value }) => [name, value]));
      history.replaceState(history.state, "", `#${picker.id}?${query}`);
    });
    picker.closest(".view").addEventListener("shown", ({ detail: query }) => {
      if (location.hash.split("?")[0] !== `#${picker.id}`) return;
      const asked = { unit: data.first, other: "", ...Object.fromEntries(query) };
      rows = draw(picker, data, asked);
      const unmet = menus.find(({ name, value }) => query.has(name) && query.get(name) !== value);
      if (unmet) tell("unknown", query.get(unmet.name));
    });
    picker.querySelector(".download-drawn").addEventListener("click", () => {
      const header = ["specification", "unit", "shock", "variable", "measure", "horizon", "estimate", "lower", "upper", "reliable"];
      const table = data.simulated ? [[...header, "data"], ...rows.map((row) => [...row, "simulated"])] : [header, ...rows];
      tell("save", { name: `${picker.id}.csv`, text: table.map((row) => `${row.map(cell).join(",")}\n`).join("") });
    });
  }
})();
