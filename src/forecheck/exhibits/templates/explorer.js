// The table of explorer.html: sorting, filtering, paging, and the figures of the chosen row.

const PAGE = 20;
const byId = id => document.getElementById(id);

function inflated(name) {
  const text = atob(byId("data").dataset[name]), bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

function explore({columns, pvalues}, {shared, rows}, heights) {
  const everything = columns[0].values.map((_, row) => row);
  const named = columns.filter(column => column.kind === "name"), choice = columns.find(column => column.kind === "choice");
  const names = everything.map(row => named.map(column => column.values[row]).join(", "));
  const searched = names.map(name => name.toLowerCase());
  const words = new Intl.Collator("en", {numeric: true});
  const starts = [0];
  for (const [, ...figures] of rows) {
    starts.push(figures.flatMap(([, ...plots]) => plots).reduce((sum, plot) => sum + heightCount(plot, shared), starts.at(-1)));
  }
  let ordered = everything, listed = everything, page = 0, chosen = 0, drawnWidth = 0;

  function cell(column, row) {
    const value = column.values[row];
    if (column.kind === "pvalue") return pvalueCell(value, pvalues);
    if (column === named.at(-1)) return html("th", {scope: "row"}, html("a", {href: `#row-${row + 1}`}, value));
    return html("td", {class: column.kind === "count" ? "number" : column.kind}, value === null ? "" : value.toLocaleString("en"));
  }

  function list() {
    const first = page * PAGE, shown = listed.slice(first, first + PAGE), number = count => count.toLocaleString("en");
    byId("listing").tBodies[0].replaceChildren(...shown.map(row =>
      html("tr", {"aria-current": row === chosen}, ...columns.map(column => cell(column, row)))));
    byId("count").textContent = !shown.length ? "No row matches."
      : `Rows ${number(first + 1)} to ${number(first + shown.length)} of ${number(listed.length)}`
        + (listed.length < everything.length ? ` that match, among ${number(everything.length)}` : "");
    // A button that was disabled would lose the keyboard's focus.
    byId("earlier").setAttribute("aria-disabled", page === 0);
    byId("later").setAttribute("aria-disabled", first + PAGE >= listed.length);
    byId("earlier").hidden = byId("later").hidden = listed.length <= PAGE;
    for (const [id, step] of [["above", -1], ["below", 1]]) {
      const row = listed[listed.indexOf(chosen) + step];
      byId(id).hidden = row === undefined;
      byId(id).href = `#row-${row + 1}`;
    }
  }

  function filter() {
    const parts = byId("filter").value.toLowerCase().split(/\s+/), wanted = byId("choice").value;
    listed = ordered.filter(row => parts.every(part => searched[row].includes(part)) && (!wanted || choice.values[row] === wanted));
    page = 0;
    list();
  }

  function sort(column, heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1, values = column.values;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = typeof values.find(value => value !== null) === "string" ? words.compare : (a, b) => a - b;
    // What is missing comes last either way.
    ordered = [...everything].sort((a, b) => values[a] === null || values[b] === null
      ? (values[a] === null) - (values[b] === null) : sign * compare(values[a], values[b]));
    filter();
  }

  function draw() {
    // A row in full has its markup, and a sketch only its findings.
    const [text, ...figures] = rows[chosen] ?? [[]], body = byId("shown-body"), full = typeof text === "string";
    byId("shown").querySelector("h3").textContent = names[chosen];
    byId("sketched").hidden = chosen >= rows.length || full;
    byId("undrawn").hidden = chosen < rows.length;
    if (full) {
      body.innerHTML = text;  // escaped by the same template as the rest of the page
    } else {
      const said = columns.filter(column => column.kind === "pvalue" && column.values[chosen] !== null);
      const strength = said.length ? ` (p-value ${pvalueText(said[0].values[chosen])})` : "", word = choice.values[chosen];
      const verdict = html("p", {class: "headline"}, `${word[0].toUpperCase()}${word.slice(1)}${strength}.`);
      const findings = text.length ? [html("ul", {}, ...text.map(finding => html("li", {}, finding)))] : [];
      body.replaceChildren(html("div", {class: "findings"}, verdict, ...findings), ...figures.map(() => html("figure", {class: "drawn"})));
    }
    let left = heights.subarray(starts[chosen]);
    body.querySelectorAll("figure.drawn").forEach((holder, at) => { left = drawFigure(holder, figures[at], left, shared, pvalues); });
    drawnWidth = body.clientWidth;
  }

  function follow() {
    const row = Number(location.hash.match(/^#row-(\d+)$/)?.[1]) - 1;
    if (!(row in everything)) return;
    chosen = row;
    if (listed.includes(row)) page = Math.floor(listed.indexOf(row) / PAGE);
    list();
    draw();
    byId("shown").scrollIntoView();
    byId("shown").querySelector("h3").focus({preventScroll: true});
  }

  byId("listing").tHead.rows[0].append(...columns.map(column => {
    const numeric = column.kind === "pvalue" || column.kind === "count";
    const heading = html("th", {scope: "col", class: numeric ? "number" : ""}, html("button", {type: "button"}, column.name));
    heading.firstChild.onclick = () => sort(column, heading);
    return heading;
  }));
  byId("choice").append(...[...new Set(choice.values)].map(word => html("option", {}, word)));
  byId("filter").oninput = byId("choice").onchange = filter;
  for (const [id, step] of [["earlier", -1], ["later", 1]]) {
    byId(id).onclick = () => {
      page = Math.max(0, Math.min(page + step, Math.ceil(listed.length / PAGE) - 1));
      list();
    };
  }
  // A link to the row that the address already names fires no hashchange.
  byId("listing").onclick = event => { if (event.target.hash === location.hash) setTimeout(follow); };
  byId("back").onclick = () => setTimeout(() => (byId("listing").querySelector("[aria-current=true] a") ?? byId("filter")).focus());
  addEventListener("hashchange", follow);
  addEventListener("resize", () => { if (byId("shown-body").clientWidth !== drawnWidth) draw(); });
  byId("plain").hidden = true;
  byId("explorer").hidden = byId("shown").hidden = false;
  list();
  draw();
  follow();
}

async function start() {
  const [table, figures, heights] = await Promise.all([inflated("table").json(), inflated("figures").json(), inflated("heights").arrayBuffer()]);
  explore(table, figures, new Uint8Array(heights));
}

start().catch(error => {
  byId("plain").append(html("p", {class: "note"}, `This browser could not open the full table: ${error.message}`));
  throw error;
});
