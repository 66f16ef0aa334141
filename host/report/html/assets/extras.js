// A Chart.js plugin that draws bands, error bars, histogram bars, shaded ranges and points that stand alone.

/** The runs of consecutive indices below `count` that pass `test`. */
function runsOf(count, test) {
  const runs = [];
  for (let i = 0; i < count; ++i) {
    if (!test(i)) continue;
    if (runs.at(-1)?.at(-1) !== i - 1) runs.push([]);
    runs.at(-1).push(i);
  }
  return runs;
}

/** Functions from values to pixels. A value beyond the y axis, even one that has no logarithm, lands on its edge. */
function pixelsOf({ scales }) {
  return {
    x: (value) => scales.x.getPixelForValue(value),
    y: (value) => scales.y.getPixelForValue(Math.min(Math.max(value, scales.y.min), scales.y.max)),
  };
}

/** Around the good points, or much paler around the doubtful ones. There it reaches to the good neighbours. */
function drawBand(context, pixels, { series, statuses, borderColor }, doubtful) {
  const reach = series.style === "points" ? [0] : [-1, 0, 1];
  const belongs = (i) => (doubtful ? reach.some((step) => statuses.has(i + step)) : !statuses.has(i));
  const runs = runsOf(series.low.length, (i) => series.low[i] !== null && series.high[i] !== null && belongs(i));
  const strength = doubtful ? 0.3 : 1;
  context.fillStyle = pale(borderColor, 0.17 * strength);
  context.strokeStyle = pale(borderColor, (series.x.length > 300 ? 0.3 : 0.8) * strength);
  context.lineWidth = 1;
  for (const run of series.style === "points" ? runs.flat().map((i) => [i]) : runs) {
    context.beginPath();
    for (const i of run) context.lineTo(pixels.x(series.x[i]), pixels.y(series.high[i]));
    for (const i of run.reverse()) context.lineTo(pixels.x(series.x[i]), pixels.y(series.low[i]));
    if (run.length === 1) context.stroke();
    else context.fill();
  }
}

function drawBars(context, pixels, { series, backgroundColor }) {
  context.fillStyle = backgroundColor;
  series.x.forEach((x, i) => {
    const [left, right] = [x - halfBin(series), x + halfBin(series)].map(pixels.x);
    const top = pixels.y(series.y[i]);
    context.fillRect(left + 0.3, top, Math.max(right - left - 0.6, 1), pixels.y(0) - top);
  });
}

/** A good value between gaps or doubtful ones has no solid line to show it. */
function drawLonePoints(context, pixels, { data, statuses, borderColor }) {
  context.fillStyle = borderColor;
  for (const run of runsOf(data.length, (i) => !Number.isNaN(data[i].y) && !statuses.has(i))) {
    if (run.length === 1) context.fillRect(pixels.x(data[run[0]].x) - 1.5, pixels.y(data[run[0]].y) - 1.5, 3, 3);
  }
}

function shownDatasets(chart) {
  return chart.data.datasets.filter((_, index) => chart.isDatasetVisible(index));
}

function fillStretch(context, { top, bottom }, left, right, colour) {
  context.fillStyle = colour;
  context.fillRect(left, top, right - left, bottom - top);
}

function extrasPlugin(plot) {
  return {
    id: "extras",
    beforeDraw({ ctx, width, height }) {
      // Opaque, for a reader who copies the picture.
      ctx.save();
      ctx.fillStyle = "#fff";
      ctx.fillRect(0, 0, width, height);
      ctx.restore();
    },
    beforeDatasetsDraw(chart) {
      const pixels = pixelsOf(chart);
      Chart.helpers.clipArea(chart.ctx, chart.chartArea);
      for (const span of plot.spans) fillStretch(chart.ctx, chart.chartArea, ...span.x.map(pixels.x), spanColour);
      const shown = shownDatasets(chart).filter((each) => each.series);
      for (const dataset of showsDoubts(chart) ? shown : []) {
        drawBand(chart.ctx, pixels, dataset, true);
        drawDoubtfulPoints(chart.ctx, pixels, dataset);
      }
      for (const dataset of shown) {
        drawBand(chart.ctx, pixels, dataset, false);
        if (dataset.series.style === "bars") drawBars(chart.ctx, pixels, dataset);
        if (dataset.showLine) drawLonePoints(chart.ctx, pixels, dataset);
      }
      Chart.helpers.unclipArea(chart.ctx);
    },
  };
}
