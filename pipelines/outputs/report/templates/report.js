"use strict";

// The page reads well without scripts, so the controls that need them start hidden.
for (const control of document.querySelectorAll(".save, .search")) control.hidden = false;

// Saving a figure. The picture is an SVG; a PNG is that drawn at 300 dots per inch.
for (const button of document.querySelectorAll(".save button")) {
  button.addEventListener("click", () => {
    const figure = button.closest("figure"), image = figure.querySelector("img");
    const link = Object.assign(document.createElement("a"), { href: image.src });
    if (button.value === "png") {
      const [width, height] = ["width", "height"].map((side) => 3 * image.getAttribute(side));
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      canvas.getContext("2d").drawImage(image, 0, 0, width, height);
      link.href = canvas.toDataURL("image/png");
    }
    link.download = `${figure.dataset.name}.${button.value}`;
    link.click();
  });
}

// Searching and sorting the stations.
const table = document.querySelector("#stations");
if (table) {
  const [input, select, output] = document.querySelector(".search").children;
  const rows = [...table.tBodies[0].rows];
  const filter = () => {
    const words = input.value.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().split(/\s+/);
    for (const row of rows) {
      const hasStatus = !select.value || row.dataset.status === select.value;
      row.hidden = !(hasStatus && words.every((word) => row.dataset.words.includes(word)));
    }
    output.value = output.dataset.text.replace("#", rows.filter((row) => !row.hidden).length);
  };
  for (const control of [input, select]) control.addEventListener("input", filter);
  filter();

  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => head.addEventListener("click", () => {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const order = (a, b) =>
      a.dataset.value ? a.dataset.value - b.dataset.value : a.textContent.trim().localeCompare(b.textContent.trim());
    table.tBodies[0].append(...rows.sort((a, b) => sign * order(a.cells[column], b.cells[column])));
  }));
}
