// Saves a figure as it is on screen, as SVG or PNG, or its data as CSV.

const savedSize = [800, 450];
const pngPixelRatio = 3;

function download(blob, name) {
  const url = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

function fullTitle({ figure, plot }) {
  return plot.name ? `${figure.title}, ${plot.name}` : figure.title;
}

/** Draws the figure again, with its title, its zoom and the curves that are visible. */
function drawCopy(shown, canvas, devicePixelRatio, font) {
  const title = { display: true, text: fullTitle(shown), font: { size: 14 } };
  const screenFont = Chart.defaults.font.family;
  Chart.defaults.font.family = font ?? screenFont;
  const chart = makeChart(canvas, shown.plot, shown.view, { devicePixelRatio, title });
  chart.data.datasets.forEach((dataset, i) => {
    chart.setDatasetVisibility(i, shown.chart.isDatasetVisible(i));
    // With this Chart.js draws a line call by call, and not as a Path2D, which cannot be read back.
    dataset.segment ??= { borderColor: () => undefined };
  });
  refit(chart, shown.plot, shown.view);
  Chart.defaults.font.family = screenFont;
  return chart;
}

/** Text that a spreadsheet would run as a formula gets an apostrophe, as in the program's own CSV. */
function csvText(text) {
  const safe = /^[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** A row for each point of each curve, in the units of the axes. */
function csvOf(plot) {
  const heading = (axis, label = axis.label) => (axis.unit ? `${label} (${axis.unit})` : label);
  const names = ["curve", heading(plot.x), heading(plot.y), heading(plot.y, "low"), heading(plot.y, "high"), "status"];
  const rows = plot.series.flatMap((series) => {
    const statuses = statusesOf(series);
    const cellsAt = (i) => [series.x, series.y, series.low, series.high].map((values) => values[i] ?? "");
    return series.x.map((_, i) => [csvText(series.label), ...cellsAt(i), csvText(statuses.get(i) ?? "ok")]);
  });
  // Without the byte-order mark, Excel misreads µ.
  return `\uFEFF${[names.map(csvText), ...rows].map((cells) => cells.join(",")).join("\r\n")}\r\n`;
}

/** Each makes the content of a file, and hands it to `save`. */
const savers = {
  svg(shown, save) {
    const [canvas, text] = svgCanvas(...savedSize);
    const chart = drawCopy(shown, canvas, 1, "Helvetica, Arial, sans-serif");
    save(new Blob([text()], { type: "image/svg+xml" }));
    chart.destroy();
  },
  png(shown, save) {
    const canvas = Object.assign(document.createElement("canvas"), { width: savedSize[0], height: savedSize[1] });
    const chart = drawCopy(shown, canvas, pngPixelRatio);
    canvas.toBlob(save);
    chart.destroy();
  },
  csv: (shown, save) => save(new Blob([csvOf(shown.plot)], { type: "text/csv" })),
};

function saveFigure(shown, ending) {
  const name = fullTitle(shown).toLowerCase().replace(/[^\p{L}\p{N}.]+/gu, "-").slice(0, 100);
  savers[ending](shown, (blob) => download(blob, `${name}.${ending}`));
}
