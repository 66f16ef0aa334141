// Runs in the browser after a report's own scripts. It uses the page as a reader would, and then replaces it with a
// JSON account of what it saw. `pageErrors` was set up before the page's scripts.

function pixelsIn(chart) {
  const { left, top, width, height } = chart.chartArea;
  const area = [left, top, width, height].map((length) => length * chart.currentDevicePixelRatio);
  return new Uint32Array(chart.ctx.getImageData(...area).data.buffer);
}

/** For each dataset, the pixels that it changes when it is drawn alone on the axes. That of "doubtful" needs the
    curves that it marks. */
function inkOfDatasets(chart) {
  const showOnly = (isShown) => {
    chart.data.datasets.forEach((_, index) => chart.setDatasetVisibility(index, isShown(index)));
    chart.update();
    return pixelsIn(chart);
  };
  const blank = showOnly(() => false);
  const ink = chart.data.datasets.map((dataset, own) => {
    const before = dataset.series ? blank : showOnly((index) => index !== own);
    const pixels = showOnly((index) => index === own || !dataset.series || !chart.data.datasets[index].series);
    let changed = 0;
    for (let i = 0; i < pixels.length; ++i) changed += pixels[i] !== before[i];
    return changed;
  });
  showOnly(() => true);
  return ink;
}

/** `share` is of the way across the plot. */
function mouse(chart, type, share) {
  const { left, top } = chart.canvas.getBoundingClientRect();
  const area = chart.chartArea;
  const place = { clientX: left + area.left + share * area.width, clientY: top + area.top + area.height / 2 };
  const event = new MouseEvent(type, { ...place, bubbles: true });
  chart.canvas.dispatchEvent(event);
  return event;
}

/** Chart.js answers the mouse at the next frame, which a page that is only dumped never gets. */
function readout(chart) {
  const { mode } = chart.options.interaction;
  chart.tooltip.setActiveElements(chart.getElementsAtEventForMode(mouse(chart, "mousemove", 0.5), mode, {}), {});
  const lines = [...chart.tooltip.title, ...chart.tooltip.body.flatMap((item) => item.lines)];
  chart.tooltip.setActiveElements([], {});
  return lines;
}

function limits(scale) {
  return [scale.min, scale.max];
}

function dragAndReturn(chart) {
  mouse(chart, "mousedown", 0.25);
  mouse(chart, "mousemove", 0.5);
  mouse(chart, "mouseup", 0.5);
  const zoomed = limits(chart.scales.x);
  mouse(chart, "dblclick", 0.5);
  return zoomed;
}

function describeFigure(element) {
  const currentChart = () => Chart.getChart(element.querySelector("canvas"));
  const caption = () => element.querySelector("figcaption").textContent;
  const chart = currentChart();
  const seen = {
    title: element.querySelector("h2").textContent,
    caption: caption(),
    axes: [chart.scales.x, chart.scales.y].map((scale) => scale.options.title.text),
    scales: [chart.scales.x.type, chart.scales.y.type],
    ticks: [chart.scales.x.ticks.length, chart.scales.y.ticks.length],
    curves: chart.data.datasets.map((dataset) => dataset.label),
    legend: chart.legend.legendItems.map((item) => item.text),
    ink: inkOfDatasets(chart),
    readout: readout(chart),
    zoomed_x: dragAndReturn(chart),
    x: limits(chart.scales.x),
    y: limits(chart.scales.y),
    choices: [],
    chosen_captions: [],
  };
  const list = element.querySelector("select");
  for (const option of list?.options ?? []) {
    list.selectedIndex = option.index;
    list.dispatchEvent(new Event("change"));
    seen.choices.push(option.textContent);
    seen.chosen_captions.push(caption());
  }
  element.querySelector("input").click();
  seen.switched_scale = currentChart().scales.y.type;
  return seen;
}

{
  const seen = { title: document.title, errors: pageErrors, figures: [] };
  try {
    seen.figures = [...document.querySelectorAll("figure")].map(describeFigure);
    for (const type of ["beforeprint", "afterprint"]) window.dispatchEvent(new Event(type));
  } catch (error) {
    pageErrors.push(String(error.stack));
  }
  const textsOf = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent.trim());
  seen.texts = textsOf("header p, code, li, dd, td");
  seen.first_cells = textsOf("details:first-of-type td:first-child");
  seen.tags = [...new Set([...document.querySelectorAll("*")].map((element) => element.localName))];
  seen.scripts = document.scripts.length;
  const asEscape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  document.documentElement.textContent = JSON.stringify(seen).replace(/[<>&\u00a0]/g, asEscape);
}
