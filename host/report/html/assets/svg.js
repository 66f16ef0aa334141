// A canvas that also writes what is drawn on it as SVG. It knows the calls that Chart.js and extras.js make.

function svgElement(tag, attributes, parent) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent ? parent.appendChild(element) : element;
}

const hundredths = (value) => Math.round(value * 100) / 100;

/** Many programs read no colour with a fourth part, so its opacity stands apart. */
function paint(kind, colour) {
  const [, rgb, opacity] = colour.match(/^rgba\((.*), (.*)\)$/) ?? [];
  return rgb ? { [kind]: `rgb(${rgb})`, [`${kind}-opacity`]: opacity } : { [kind]: colour };
}

/** Each method is called before the context's own of that name, and reads the state of drawing from the context. */
class SvgRecorder {
  constructor(context, width, height) {
    this.context = context;
    this.root = svgElement("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
    this.group = this.root;
    this.savedGroups = [];
    this.clips = 0;
    this.path = "";
  }

  point(x, y) {
    const { a, b, c, d, e, f } = this.context.getTransform();
    return `${hundredths(a * x + c * y + e)} ${hundredths(b * x + d * y + f)}`;
  }

  box(x, y, width, height) {
    const corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
    return `M${corners.map((corner) => this.point(...corner)).join("L")}Z`;
  }

  save() {
    this.savedGroups.push(this.group);
  }

  restore() {
    this.group = this.savedGroups.pop() ?? this.root;
  }

  /** Chart.js clears the whole canvas, before it draws everything again. */
  clearRect() {
    this.root.replaceChildren();
  }

  beginPath() {
    this.path = "";
  }

  moveTo(x, y) {
    this.path += `M${this.point(x, y)}`;
  }

  lineTo(x, y) {
    this.path += `${this.path ? "L" : "M"}${this.point(x, y)}`;
  }

  closePath() {
    this.path += "Z";
  }

  rect(...box) {
    this.path += this.box(...box);
  }

  /** In two halves, since an arc of SVG cannot end where it starts. */
  arc(x, y, radius, start, stop) {
    const at = (angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    this.lineTo(...at(start));
    for (const angle of [(start + stop) / 2, stop]) this.path += `A${radius} ${radius} 0 0 1 ${this.point(...at(angle))}`;
  }

  clip() {
    const id = `clip${++this.clips}`;
    svgElement("path", { d: this.path }, svgElement("clipPath", { id }, this.group));
    this.group = svgElement("g", { "clip-path": `url(#${id})` }, this.group);
  }

  fill() {
    if (this.path) svgElement("path", { d: this.path, ...paint("fill", this.context.fillStyle) }, this.group);
  }

  fillRect(...box) {
    svgElement("path", { d: this.box(...box), ...paint("fill", this.context.fillStyle) }, this.group);
  }

  stroke() {
    if (!this.path) return;
    const { strokeStyle, lineWidth, lineJoin } = this.context;
    const style = { fill: "none", ...paint("stroke", strokeStyle), "stroke-width": lineWidth };
    const dashes = this.context.getLineDash().join(" ") || "none";
    svgElement("path", { d: this.path, ...style, "stroke-linejoin": lineJoin, "stroke-dasharray": dashes }, this.group);
  }

  /** Placed by its ordinary baseline, which every program honours. */
  fillText(text, x, y) {
    const { font, fillStyle, textAlign, textBaseline } = this.context;
    const ascent = () => this.context.measureText("x").actualBoundingBoxAscent;
    const asked = ascent();
    this.context.textBaseline = "alphabetic";
    const baseline = y + ascent() - asked;
    this.context.textBaseline = textBaseline;
    const { a, b, c, d, e, f } = this.context.getTransform();
    const attributes = {
      x: hundredths(x),
      y: hundredths(baseline),
      transform: `matrix(${[a, b, c, d, e, f].map(hundredths).join(" ")})`,
      "font-family": "Helvetica, Arial, sans-serif",
      "font-size": font.match(/([\d.]+)px/)[1],
      "font-weight": font.includes("bold") ? "bold" : "normal",
      "text-anchor": { center: "middle", right: "end", end: "end" }[textAlign] ?? "start",
      ...paint("fill", fillStyle),
    };
    svgElement("text", attributes, this.group).textContent = text;
  }

  /** The only images are the legend's pieces of line. */
  drawImage(sample, x, y) {
    for (const [left, width] of sample.dashes) {
      svgElement("path", { d: this.box(x + left, y, width, sample.height), fill: sample.colour }, this.group);
    }
  }
}

/** A canvas, and a function that gives what it shows as the text of an SVG file. */
function svgCanvas(width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  const recorder = new SvgRecorder(context, width, height);
  for (const name of Object.getOwnPropertyNames(SvgRecorder.prototype)) {
    if (name === "constructor" || typeof context[name] !== "function") continue;
    const draw = context[name].bind(context);
    context[name] = (...values) => {
      recorder[name](...values);
      draw(...values);
    };
  }
  return [canvas, () => new XMLSerializer().serializeToString(recorder.root)];
}
