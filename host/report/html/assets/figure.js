// Builds each figure, with its chooser, caption and zoom. Text from the data goes in as text, never as markup.

// In CSS pixels, a little more than paper has room for: the style sheet scales the picture to fit.
const printSizes = { wide: [820, 300], half: [400, 270] };

function addElement(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function captionOf(figure, plot) {
  const banded = plot.series.filter((series) => series.low.some((value) => value !== null));
  const bands = [...new Set(banded.map((series) => series.band))];
  const sentences = bands.map((band, index) => {
    const own = banded.filter((series) => series.band === band);
    const areBars = own.map((series) => series.style === "points" || series.x.length === 1);
    const kind = !areBars.includes(false) ? "Bars" : areBars.includes(true) ? "Band and bars" : "Shading";
    if (bands.length === 1) return `${kind}: ${band}.`;
    if (index > 0) return `Other bands: ${band}.`;
    return `${kind} of ${own.map((series) => series.label).join(" and ")}: ${band}.`;
  });
  const drawnDoubts = (series) => series.doubts.filter(([, indices]) => indices.some((i) => series.y[i] !== null));
  const statuses = new Set(plot.series.flatMap(drawnDoubts).map(([status]) => status));
  if (statuses.size > 0) sentences.push(`Pale dots and rings: ${[...statuses].join(", ")}.`);
  if (figure.leftOut > 0) {
    const total = figure.plots.length + figure.leftOut;
    sentences.push(`The ${figure.chooser.toLowerCase()} list is thinned to ${figure.plots.length} of ${total}.`);
  }
  return [plot.caption, ...sentences].join(" ").trim();
}

class Figure {
  constructor(parent, figure) {
    this.figure = figure;
    const element = addElement(parent, "figure", { className: figure.wide ? "wide" : "" });
    const bar = addElement(element, "div", { className: "bar" });
    addElement(bar, "h2", { textContent: figure.title });
    this.addChooser(bar);
    this.addLogSwitch(bar);
    this.addSaving(bar);
    this.frame = addElement(element, "div", { className: "frame" });
    this.canvas = addElement(this.frame, "canvas", { role: "img", ariaLabel: figure.title });
    this.caption = addElement(element, "figcaption");
    this.addZoom();
  }

  addChooser(bar) {
    const { plots, chooser, firstShown } = this.figure;
    if (!plots[0].name) return;
    const label = addElement(bar, "label", { textContent: `${chooser} ` });
    const list = addElement(label, "select", { disabled: plots.length === 1 });
    for (const plot of plots) addElement(list, "option", { textContent: plot.name });
    list.selectedIndex = firstShown;
    list.addEventListener("change", () => this.choose(list.selectedIndex));
  }

  addLogSwitch(bar) {
    const label = addElement(bar, "label", { className: "switch", title: "Logarithmic y axis" });
    this.logSwitch = addElement(label, "input", { type: "checkbox" });
    label.append(" log");
    this.logSwitch.addEventListener("change", () => {
      this.view.yLog = this.logSwitch.checked;
      this.draw();
    });
  }

  addSaving(bar) {
    const group = addElement(bar, "span", { className: "saving" });
    for (const ending of Object.keys(savers)) {
      const name = ending.toUpperCase();
      const title = ending === "csv" ? "Save the plot's data" : `Save the plot as ${name}`;
      addElement(group, "button", { textContent: name, title, onclick: () => saveFigure(this, ending) });
    }
  }

  addZoom() {
    const leastPixels = 6;
    const selection = addElement(this.frame, "div", { className: "selection", hidden: true });
    let start = null;
    const stretchTo = (event) => {
      const { left, right } = this.chart.chartArea;
      const stop = Math.min(Math.max(event.clientX - this.canvas.getBoundingClientRect().left, left), right);
      return [Math.min(start, stop), Math.max(start, stop)];
    };
    this.canvas.addEventListener("mousedown", (event) => {
      if (event.button === 0 && this.chart.isPointInArea({ x: event.offsetX, y: event.offsetY })) start = event.offsetX;
    });
    window.addEventListener("mousemove", (event) => {
      if (start === null) return;
      const [left, right] = stretchTo(event);
      const { top, height } = this.chart.chartArea;
      selection.hidden = false;
      selection.style.cssText = `left: ${left}px; width: ${right - left}px; top: ${top}px; height: ${height}px`;
    });
    window.addEventListener("mouseup", (event) => {
      if (start === null) return;
      const pixels = stretchTo(event);
      const [least, greatest] = pixels.map((pixel) => this.chart.scales.x.getValueForPixel(pixel));
      start = null;
      selection.hidden = true;
      const isResolved = greatest - least > 1e-9 * Math.abs(greatest);
      if (pixels[1] - pixels[0] >= leastPixels && isResolved) this.zoom([least, greatest]);
    });
    this.canvas.addEventListener("dblclick", () => this.zoom(null));
  }

  zoom(limits) {
    this.view.zoom = limits;
    refit(this.chart, this.plot, this.view);
  }

  choose(index) {
    this.plot = this.figure.plots[index];
    this.view = { yLog: this.plot.y.log, zoom: null };
    this.logSwitch.checked = this.view.yLog;
    this.logSwitch.parentElement.hidden = !this.plot.y.mayBeLog;
    this.caption.textContent = captionOf(this.figure, this.plot);
    this.draw();
  }

  screenSize() {
    return [this.frame.clientWidth, this.frame.clientHeight];
  }

  draw() {
    this.chart?.destroy();
    [this.canvas.width, this.canvas.height] = this.screenSize();
    this.chart = makeChart(this.canvas, this.plot, this.view);
  }

  resize(forPrint) {
    this.chart.resize(...(forPrint ? printSizes[this.figure.wide ? "wide" : "half"] : this.screenSize()));
  }
}

/** A figure of half the width with no neighbour takes the whole. */
function fillRows(figures) {
  const lone = runsOf(figures.length, (i) => !figures[i].wide).filter((run) => run.length % 2 === 1);
  for (const run of lone) figures[run.at(-1)].wide = true;
  return figures;
}

function showFigures() {
  Chart.defaults.color = "#323f4b";
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  const parent = document.getElementById("figures");
  const data = fillRows(JSON.parse(document.getElementById("figure-data").textContent));
  const figures = data.map((figure) => new Figure(parent, figure));
  for (const each of figures) each.choose(each.figure.firstShown);

  let isPrinting = false;
  const resize = (forPrint) => {
    isPrinting = forPrint;
    for (const each of figures) each.resize(forPrint);
  };
  window.addEventListener("beforeprint", () => resize(true));
  window.addEventListener("afterprint", () => resize(false));
  let width = parent.clientWidth;
  new ResizeObserver(() => {
    if (isPrinting || parent.clientWidth === width) return;
    width = parent.clientWidth;
    resize(false);
  }).observe(parent);
}

/** Results that are folded away on screen are printed all the same. */
function unfoldResultsForPrint() {
  const results = document.querySelector("details.results");
  let wasOpen = false;
  window.addEventListener("beforeprint", () => ([wasOpen, results.open] = [results.open, true]));
  window.addEventListener("afterprint", () => (results.open = wasOpen));
}

showFigures();
if (document.querySelector("details.results")) unfoldResultsForPrint();
