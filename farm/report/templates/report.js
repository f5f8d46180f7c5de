"use strict";

// Digit by digit, since group orders are too large for doubles.
const collator = new Intl.Collator("en", { numeric: true });
const sortKey = (cell) => (/^[\d.]+e\+\d+$/.test(cell.textContent) ? String(BigInt(+cell.textContent)) : cell.textContent);

for (const heading of document.querySelectorAll("th")) {
  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  heading.classList.toggle("number", Boolean(body.rows[0]?.cells[column].matches(".number")));
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => sign * collator.compare(sortKey(a.cells[column]), sortKey(b.cells[column]))));
  });
}

const table = document.getElementById("classes");
const filter = document.getElementById("filter");
const columns = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.toLowerCase().replaceAll("|", ""));

// A term is either a comparison with a column, such as n>=36, or text to find anywhere in the row.
function passes(row, term) {
  const [, name, relation, wanted] = term.match(/^([a-z]+)(<=|>=|=|<|>)(.+)$/) ?? [];
  if (!columns.includes(name)) return [...row.cells].some((cell) => cell.textContent.toLowerCase().includes(term));
  const order = collator.compare(row.cells[columns.indexOf(name)].textContent.toLowerCase(), wanted);
  return relation.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}

function applyFilter() {
  const terms = filter.value.toLowerCase().replace(/\s*([<>=]+)\s*/g, "$1").split(/\s+/).filter(Boolean);
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) {
    row.hidden = document.getElementById(row.dataset.id).hidden = !terms.every((term) => passes(row, term));
  }
  document.getElementById("count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} classes`;
}

filter.addEventListener("input", applyFilter);
// A link from the plot or another table must reach a matrix that the filter has hidden.
addEventListener("hashchange", () => {
  const target = document.getElementById(location.hash.slice(1));
  if (target?.hidden) {
    filter.value = "";
    applyFilter();
    target.scrollIntoView();
  }
});
applyFilter();
