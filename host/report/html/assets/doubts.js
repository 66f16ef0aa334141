// Which points of a dataset are doubtful, and how they are told from the good ones: a doubtful stretch of a line is
// pale and dotted along its whole length, and a doubtful point is a pale ring that lies under the good points.

function isDoubtful(dataset, index) {
  return dataset.statuses.has(index) && !Number.isNaN(dataset.data[index].y);
}

/** Has no points of its own: its entry in the legend explains the marks, and hides whatever is doubtful. */
function doubtDataset() {
  return { label: "doubtful", data: [], borderColor: "#9aa5b1", borderDash: doubtDash };
}

function showsDoubts(chart) {
  return chart.data.datasets.every((dataset, index) => dataset.series || chart.isDatasetVisible(index));
}

const doubtDash = [2, 3];

/** Chart.js styles each piece of a line by this. A piece is doubtful if either of its ends is. */
function doubtfulPieces(statuses, colour) {
  const touches = ({ p0DataIndex, p1DataIndex }) => statuses.has(p0DataIndex) || statuses.has(p1DataIndex);
  return {
    borderColor: (piece) => (touches(piece) ? pale(colour, showsDoubts(piece.chart) ? 0.45 : 0) : undefined),
    borderDash: (piece) => (touches(piece) ? doubtDash : undefined),
  };
}

/** Rings, for the doubtful points that no line shows, or that would have had a dot. */
function drawDoubtfulPoints(context, pixels, dataset) {
  const { data, series, borderColor } = dataset;
  const radius = series.x.length > 300 ? 1.5 : 2.8;
  const isAlone = (i) => [data[i - 1], data[i + 1]].every((point) => !point || Number.isNaN(point.y));
  context.strokeStyle = pale(borderColor, series.x.length > 300 ? 0.3 : 0.55);
  context.lineWidth = 1;
  context.beginPath();
  data.forEach((point, i) => {
    if (!isDoubtful(dataset, i) || (pointRadius(series) === 0 && !isAlone(i))) return;
    context.moveTo(pixels.x(point.x) + radius, pixels.y(point.y));
    context.arc(pixels.x(point.x), pixels.y(point.y), radius, 0, 2 * Math.PI);
  });
  context.stroke();
}

/** The series as the y axis must hold it. */
function withoutDoubts(series) {
  const doubtful = new Set(series.doubts.flatMap(([, indices]) => indices));
  const blanked = (values) => values.map((value, i) => (doubtful.has(i) ? null : value));
  return { ...series, y: blanked(series.y), low: blanked(series.low), high: blanked(series.high) };
}
