"use strict";
// Searches, sorts and pages each table. Only the rows in view become elements, so a table of any length stays quick.
const PAGE = 20;

function format(x) {
  if (x === null) return "n/a";
  const size = Math.abs(x);
  const text = size === Infinity ? String(x)
    : size !== 0 && (size < 1e-4 || size >= 1e9) ? x.toExponential(3).replace("+", "")
    : x.toLocaleString("en-US", size >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
  return text.replace(/^-/, "\u2212");
}

function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

function setUp(listing) {
  const find = selector => listing.querySelector(selector);
  const rows = JSON.parse(find("script").textContent);
  const headers = [...listing.querySelectorAll("th")];
  let order = rows.map((_, index) => index), shown = order, first = 0, names;

  function draw() {
    find("tbody").replaceChildren(...shown.slice(first, first + PAGE).map(index => {
      const line = document.createElement("tr");
      rows[index].forEach((cell, column) => { line.insertCell().textContent = column === 0 ? cell : format(cell); });
      return line;
    }));
    const last = Math.min(first + PAGE, shown.length), count = n => n.toLocaleString("en-US");
    find("output").textContent = shown.length === 0 ? "No match" : `${count(first + 1)}\u2013${count(last)} of ${count(shown.length)}`;
    find(".back").disabled = first === 0;
    find(".next").disabled = last === shown.length;
  }

  function search() {
    const words = fold(find("input").value).split(/\s+/).filter(Boolean);
    if (words.length > 0) names ??= rows.map(row => fold(row[0]));
    shown = order.filter(index => words.every(word => names[index].includes(word)));
    first = 0;
    draw();
  }

  function sort(column) {
    const was = headers[column].getAttribute("aria-sort");
    const rising = was ? was === "descending" : column === 0, sign = rising ? 1 : -1;
    headers.forEach(header => header.removeAttribute("aria-sort"));
    headers[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
    const keys = rows.map(row => column === 0 ? row[0].toLowerCase() : row[column]);
    // A number that does not exist comes last, either way.
    order.sort((a, b) => (keys[a] === null) - (keys[b] === null) || sign * ((keys[a] > keys[b]) - (keys[a] < keys[b])) || a - b);
    search();
  }

  find("input").addEventListener("input", search);
  find(".back").addEventListener("click", () => { first -= PAGE; draw(); });
  find(".next").addEventListener("click", () => { first += PAGE; draw(); });
  headers.forEach((header, column) => header.addEventListener("click", () => sort(column)));
  if (rows.length <= 5) find(".tools").style.display = "none";
  draw();
}

document.querySelectorAll(".listing").forEach(setUp);
