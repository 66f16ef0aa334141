// One plot as a Chart.js chart. Chart.js draws the axes, lines, legend and read-out; extras.js adds the rest.

// Hues that stay apart for colour-blind readers.
const colours = ["#0072b2", "#d55e00", "#009e73", "#a3569b", "#b8860b", "#3e4c59", "#56b4e9", "#7f5539"];
const paleColours = { trace: "#4f9bcb", underlay: "#8fc1e3" };
const spanColour = "#f0a50018";

function pale(colour, opacity) {
  return colour + Math.round(255 * opacity).toString(16).padStart(2, "0");
}

function isDrawable(value, view) {
  return value !== null && (!view.yLog || value > 0);
}

function lineWidth(series) {
  const isCrowded = series.x.length > 1500;
  return { trace: 1, underlay: isCrowded ? 2.5 : 5, dashed: 1.8, points: 1 }[series.style] ?? (isCrowded ? 1 : 1.8);
}

function pointRadius(series) {
  if (series.style === "points") return series.x.length > 300 ? 1 : 2.5;
  return (series.style === "line" && isShort(series)) || series.x.length === 1 ? 2 : 0;
}

/** The status of each doubtful point, by its index. */
function statusesOf(series) {
  return new Map(series.doubts.flatMap(([status, indices]) => indices.map((i) => [i, status])));
}

function seriesDataset(series, index, view) {
  const colour = paleColours[series.style] ?? colours[index % colours.length];
  const isBars = series.style === "bars";
  const statuses = statusesOf(series);
  const radius = pointRadius(series);
  return {
    series,
    statuses,
    segment: statuses.size > 0 ? doubtfulPieces(statuses, colour) : undefined,
    label: series.label.length > 48 ? `…${Array.from(series.label).slice(-47).join("")}` : series.label,
    data: series.x.map((x, i) => ({ x, y: isDrawable(series.y[i], view) ? series.y[i] : NaN })),
    order: series.style in paleColours || isBars ? 2 : 1,
    showLine: series.style !== "points" && !isBars,
    stepped: series.style === "steps" ? "middle" : false,
    borderColor: colour,
    backgroundColor: isBars ? pale(colour, 0.35) : colour,
    borderWidth: lineWidth(series),
    borderDash: series.style === "dashed" ? [6, 4] : [],
    borderJoinStyle: "round",
    pointRadius: statuses.size > 0 ? series.x.map((_, i) => (statuses.has(i) ? 0 : radius)) : radius,
    pointHoverRadius: 4,
  };
}

/** The point nearest the pointer, mostly by x, with the points of other series at the same x. */
Chart.Interaction.modes.readout = (chart, event) => {
  const pointer = Chart.helpers.getRelativePosition(event, chart);
  const nearest = [];
  chart.data.datasets.forEach((dataset, datasetIndex) => {
    if (!dataset.series || !chart.isDatasetVisible(datasetIndex)) return;
    const yWeight = dataset.series.style === "points" && !isShort(dataset.series) ? 1 : 0.03;
    let best = { distance: Infinity };
    chart.getDatasetMeta(datasetIndex).data.forEach((element, index) => {
      if (element.skip || (dataset.statuses.has(index) && !showsDoubts(chart))) return;
      const distance = Math.hypot(element.x - pointer.x, yWeight * (element.y - pointer.y));
      if (distance < best.distance) best = { element, datasetIndex, index, distance, x: dataset.data[index].x };
    });
    if (best.element) nearest.push(best);
  });
  const least = Math.min(...nearest.map((item) => item.distance));
  const x = nearest.find((item) => item.distance === least)?.x;
  return nearest.filter((item) => item.x === x);
};

function readoutTitle(axis, value) {
  return `${axis.label}: ${withUnit(formatNumber(value, axis.unit.endsWith("Hz") ? 9 : 5), axis)}`;
}

function readoutLine(plot, { dataset, dataIndex: i }) {
  const { series } = dataset;
  let line = `${dataset.label}: ${withUnit(formatNumber(series.y[i], 5), plot.y)}`;
  if (Number.isFinite(series.low[i]) && Number.isFinite(series.high[i])) {
    line += ` (${formatNumber(series.low[i], 5)} to ${formatNumber(series.high[i], 5)})`;
  }
  return dataset.statuses.has(i) ? `${line}, ${dataset.statuses.get(i)}` : line;
}

function legendItems(chart, plot) {
  const doubtfulStyle = plot.series.find((series) => series.doubts.length > 0)?.style === "points" ? "points" : "line";
  const items = chart.data.datasets.map((dataset, datasetIndex) => ({
    datasetIndex,
    text: dataset.label,
    hidden: !chart.isDatasetVisible(datasetIndex),
    pointStyle: { points: "circle", bars: "rect" }[dataset.series?.style ?? doubtfulStyle] ?? lineSample(dataset),
    fillStyle: dataset.backgroundColor ?? "#fff",
    strokeStyle: dataset.borderColor,
    lineWidth: dataset.series?.style === "bars" ? 0 : 1.5,
  }));
  const spans = [...new Set(plot.spans.map((span) => span.label))];
  return [...items, ...spans.map((text) => ({ text, pointStyle: "rect", fillStyle: "#f0a50055", lineWidth: 0 }))];
}

/** A piece of the dataset's line. The legend's own is too short to show a dash. */
function lineSample({ borderColor, borderDash }) {
  const dashes = { 0: [[0, 16]], 2: [0, 4.5, 9, 13.5].map((left) => [left, 2.5]), 6: [[0, 6], [10, 6]] }[borderDash[0] ?? 0];
  const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 3, dashes, colour: borderColor });
  const context = canvas.getContext("2d");
  context.fillStyle = borderColor;
  for (const [left, width] of dashes) context.fillRect(left, 0, width, 3);
  return canvas;
}

/** Hides or shows a curve, and fits the y axis to those that are left. */
function toggleDataset(chart, plot, view, index) {
  if (index === undefined) return;
  chart.setDatasetVisibility(index, !chart.isDatasetVisible(index));
  refit(chart, plot, view);
}

function refit(chart, plot, view) {
  const { x, y } = chart.options.scales;
  [x.min, x.max] = xLimits(plot, view);
  const shown = plot.series.filter((_, i) => chart.isDatasetVisible(i));
  [y.min, y.max] = yLimits(plot, view, showsDoubts(chart) ? shown : shown.map(withoutDoubts));
  chart.update();
}

function makeChart(canvas, plot, view, { devicePixelRatio = Math.max(2, window.devicePixelRatio), title = {} } = {}) {
  const datasets = plot.series.map((series, index) => seriesDataset(series, index, view));
  if (datasets.some((dataset) => dataset.data.some((_, i) => isDoubtful(dataset, i)))) datasets.push(doubtDataset());
  return new Chart(canvas, {
    type: "line",
    data: { datasets },
    plugins: [extrasPlugin(plot)],
    options: {
      animation: false,
      parsing: false,
      responsive: false,
      maintainAspectRatio: false,
      devicePixelRatio,
      layout: { padding: { top: datasets.length > 1 ? 0 : 8, right: 8 } },
      interaction: { mode: "readout", intersect: false },
      scales: {
        x: scaleOptions(plot.x, xLimits(plot, view), plot.x.log),
        y: scaleOptions(plot.y, yLimits(plot, view, plot.series), view.yLog),
      },
      plugins: {
        title,
        legend: {
          display: datasets.length > 1,
          align: "end",
          labels: {
            usePointStyle: true,
            boxWidth: 9,
            boxHeight: 6,
            padding: 14,
            generateLabels: (chart) => legendItems(chart, plot),
          },
          onClick: (_, item, legend) => toggleDataset(legend.chart, plot, view, item.datasetIndex),
        },
        tooltip: {
          position: "nearest",
          boxPadding: 3,
          callbacks: {
            title: ([item]) => (item ? readoutTitle(plot.x, item.raw.x) : ""),
            label: (item) => readoutLine(plot, item),
          },
        },
      },
    },
  });
}
