// The limits, ticks and numbers of an axis. A view is {yLog, zoom}, where zoom is [least, greatest] or null.
"use strict";

function superscript(exponent) {
  return String(exponent).replace(/./g, (letter) => (letter === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[letter]));
}

function formatNumber(value, digits) {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e6)) {
    return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
  }
  return formatPower(value, digits);
}

function formatPower(value, digits) {
  if (value === 0) return "0";
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number);
  return (mantissa === 1 ? "" : `${mantissa}×`) + `10${superscript(exponent)}`;
}

function withUnit(text, axis) {
  return axis.unit ? `${text} ${axis.unit}` : text;
}

function sortedValues(values, log) {
  return Float64Array.from(values.filter((value) => value !== null && (!log || value > 0))).sort();
}

/** Widens [least, greatest] by a share of its length on either side. A single value gets a tenth of its size. */
function padded([least, greatest], share, log) {
  if (log) {
    const factor = greatest > least ? (greatest / least) ** share : 2;
    return [least / factor, greatest * factor];
  }
  const isPoint = greatest - least <= 1e-12 * Math.abs(greatest);
  const margin = isPoint ? Math.abs(greatest) / 10 || 1 : (greatest - least) * share;
  return [least - margin, greatest + margin];
}

function halfBin(series) {
  return series.style === "bars" && series.x.length > 1 ? (series.x[1] - series.x[0]) / 2 : 0;
}

function xLimits(plot, view) {
  if (view.zoom) return view.zoom;
  const ends = plot.series.flatMap((series) => [series.x[0] - halfBin(series), series.x.at(-1) + halfBin(series)]);
  const isDense = (series) => series.style === "bars" || (series.style !== "points" && !isShort(series));
  return padded([Math.min(...ends), Math.max(...ends)], plot.series.some(isDense) ? 0 : 0.04, plot.x.log);
}

function isShort(series) {
  return series.x.length <= 25;
}

/** Holds every value in view, and all but the wildest twentieth of each band. */
function yLimits(plot, view, shownSeries) {
  const [left, right] = xLimits(plot, view);
  const ends = [];
  for (const series of shownSeries) {
    // The neighbours of the view count too, since lines run to them.
    const inView = (_, i) => (series.x[i + 1] ?? series.x[i]) >= left && (series.x[i - 1] ?? series.x[i]) <= right;
    const sortedInView = (all) => sortedValues(all.filter(inView), view.yLog);
    const [values, low, high] = [series.y, series.low, series.high].map(sortedInView);
    ends.push(values[0], values.at(-1), low[Math.floor(low.length / 20)], high.at(-1 - Math.floor(high.length / 20)));
  }
  const sorted = sortedValues(ends.filter(Number.isFinite), view.yLog);
  if (sorted.length === 0) return [1, 10];
  const [least, greatest] = padded([sorted[0], sorted.at(-1)], 0.06, view.yLog);
  return [plot.y.fromZero && !view.yLog ? 0 : least, greatest];
}

/** Round values within the limits: 1, 2 or 5 times a power of ten apart, at most `most` steps of them. */
function linearTicks(least, greatest, most) {
  const power = 10 ** Math.floor(Math.log10((greatest - least) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (greatest - least) / (factor * power) <= most);
  const first = Math.ceil(least / step - 1e-9);
  const count = Math.floor(greatest / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

function logTicks(least, greatest, most) {
  const decades = Math.log10(greatest / least);
  if (decades < 1) return linearTicks(least, greatest, most).filter((value) => value > 0);
  const factors = 3 * decades <= most + 2 ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / most);
  const ticks = [];
  for (let exponent = Math.floor(Math.log10(least)); exponent <= Math.log10(greatest) + 1e-9; ++exponent) {
    if (exponent % stride === 0) ticks.push(...factors.map((factor) => Number(`${factor}e${exponent}`)));
  }
  return ticks.filter((value) => value >= least && value <= greatest);
}

/** One notation for a whole axis, and on a linear one the same decimals. */
function formatTick(value, ticks, log) {
  const sizes = ticks.map((tick) => Math.abs(tick.value)).filter((size) => size > 0);
  const isPlain = Math.min(...sizes) >= 0.99e-4 && Math.max(...sizes) < 1e6;
  if (!isPlain) return formatPower(value, 12);
  const plain = (number) => String(Number(number.toPrecision(12)));
  const decimals = Math.max(...ticks.map((tick) => plain(tick.value).split(".")[1]?.length ?? 0));
  return log ? plain(value) : value.toFixed(decimals);
}

/** As many ticks as have room for their labels. */
function fittingTicks(scale, log) {
  const [axisPixels, letterPixels, linePixels] = [70, 7, 28];
  const length = (scale.isHorizontal() ? scale.chart.width : scale.chart.height) - axisPixels;
  for (let most = 15, denser = null; ; --most) {
    const ticks = (log ? logTicks : linearTicks)(scale.min, scale.max, most).map((value) => ({ value }));
    if (ticks.length < 2 && denser) return denser; // one tick gives no scale
    denser = ticks;
    const letters = Math.max(...ticks.map((tick) => formatTick(tick.value, ticks, log).length));
    const pixelsEach = scale.isHorizontal() ? (letters + 3) * letterPixels : linePixels;
    if (most * pixelsEach <= length || most <= 3) return ticks;
  }
}

/** The options of a Chart.js scale. */
function scaleOptions(axis, [min, max], log) {
  return {
    type: log ? "logarithmic" : "linear",
    min,
    max,
    title: { display: true, text: axis.unit ? `${axis.label} (${axis.unit})` : axis.label },
    grid: { color: "#e4e7eb", borderColor: "#7b8794", tickColor: "#7b8794" },
    ticks: { autoSkip: false, maxRotation: 0, callback: (value, _, ticks) => formatTick(value, ticks, log) },
    afterBuildTicks(scale) {
      scale.ticks = fittingTicks(scale, log);
    },
  };
}
