// Pieces of Vega specifications: scales, axes, legends and the frame round a chart.
// Names from the results reach Vega only as values, never inside an expression.
/* exported ink, partColours, distinct, widest, shortened, numberText, numberAxis,
   categoryAxis, seriesOf, symbolMarks, framed, field, value */
'use strict';

const font = 'Helvetica, Arial, sans-serif';
const fontSize = 12;
const ink = '#222222';
const faint = '#e2e2e2';

// Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes say the same in grey.
const seriesColours = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#333333'];
const seriesShapes = ['circle', 'square', 'triangle-up', 'diamond', 'triangle-down', 'cross',
  'triangle-right', 'triangle-left'];
// Paul Tol's muted colours, so that a part is not taken for a system; dark and light by turns.
const partColours = ['#332288', '#88ccee', '#117733', '#ddcc77', '#882255'];

const field = (name, scale) => ({ field: name, scale });
const value = (constant) => ({ value: constant });
const distinct = (items) => [...new Set(items)];

const ruler = document.createElement('canvas').getContext('2d');
ruler.font = `${fontSize}px ${font}`;
const widthOf = (text) => Math.ceil(ruler.measureText(text).width);
const widest = (texts) => Math.max(0, ...texts.map(widthOf));

// The middle goes, since versions of a system differ at the end.
function shortened(text, width) {
  const letters = [...text];
  let short = text;
  for (let kept = Math.min(letters.length - 1, 200); kept > 1 && widthOf(short) > width; kept--) {
    const tail = Math.floor(kept / 2);
    short = `${letters.slice(0, kept - tail).join('')}…${letters.slice(-tail).join('')}`;
  }
  return short;
}

const numberText = (number) => number.toLocaleString('en-US',
  Math.abs(number) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

function logTicks(least, most, mostTicks) {
  const ticks = [];
  const decades = Math.log10(most / least);
  const stride = Math.ceil(decades / mostTicks);
  for (let power = Math.floor(Math.log10(least)); 10 ** power <= most; power += stride) {
    const digits = 3 * decades <= mostTicks ? [1, 2, 5] : [1];
    for (const digit of digits) ticks.push(+`${digit}e${power}`);
  }
  return ticks.filter((tick) => tick >= least && tick <= most);
}

// The scale `name` and its axis. It is logarithmic where the values span much, unless `isLog` says.
function numberAxis(name, values, range, title, { isLog, zero = true, ticks } = {}) {
  const known = values.filter(Number.isFinite);
  const least = Math.min(...known);
  const most = Math.max(...known);
  const leastPositive = Math.min(...known.filter((number) => number > 0));
  const mostTicks = Math.max(2, Math.abs(range[1] - range[0]) / (name === 'x' ? 55 : 28));
  const scale = { name, range };
  const axis = { scale: name, orient: name === 'x' ? 'bottom' : 'left', title, grid: true };
  if (least >= 0 && (isLog ?? most / leastPositive > 20)) {
    const margin = (most / leastPositive) ** 0.04;
    const [from, to] = [leastPositive / margin, most * margin];
    Object.assign(scale, least > 0 ? { type: 'log', domain: [from, to] }
      : { type: 'symlog', constant: leastPositive, domain: [0, to] });
    const ticks = logTicks(least > 0 ? from : 2 * from, to, mostTicks);
    axis.values = least > 0 ? ticks : [0, ...ticks];
    axis.title += ', log scale';
  } else {
    const margin = 0.05 * (most - least || Math.abs(most) || 1);
    const from = zero && least >= 0 ? 0 : least - margin;
    scale.domain = known.length > 0 ? [from, most > 0 ? most + margin : margin] : [0, 1];
    scale.zero = false;
    axis.tickCount = Math.min(6, Math.floor(mostTicks));
  }
  if (ticks) axis.values = ticks;
  const large = most >= (name === 'x' ? 1e4 : 1e5) ? 1e3 : 1e6;
  const text = `datum.value && abs(datum.value) < 1e-3 ? format(datum.value, '~e')
    : format(datum.value, abs(datum.value) >= ${large} ? '~s' : ',~r')`;
  axis.encode = { labels: { update: { text: { signal: text } } } };
  return { scale, axis, isLog: 'type' in scale };
}

// The band scale `name` over the positions of the labels, its axis, and the signal that holds them.
function categoryAxis(name, labels, length, options = {}) {
  return {
    signal: { name: `${name}Labels`, value: labels },
    scale: { name, type: 'band', domain: labels.map((_, i) => i), range: [0, length] },
    axis: {
      scale: name, orient: name === 'x' ? 'bottom' : 'left', ticks: false, domain: false,
      labelPadding: 6, labelOverlap: false, labelLimit: 0, ...options,
      encode: { labels: { update: { text: { signal: `${name}Labels[datum.value]` } } } },
    },
  };
}

// The series that have marks, by name. Each keeps its look in all figures.
function seriesOf(figure, colours = seriesColours, shapes = seriesShapes) {
  const drawn = new Set(figure.marks.map((mark) => mark.series));
  const series = new Map();
  figure.series.forEach((name, i) => {
    if (!drawn.has(name) || series.has(name)) return;
    const look = { colour: colours[i % colours.length], shape: shapes[i % shapes.length] };
    series.set(name, { name, position: series.size, ...look });
  });
  return series;
}

function symbolMarks(data, place, size = 48) {
  return {
    type: 'symbol',
    from: { data },
    encode: {
      enter: {
        ...place, size: value(size), shape: field('shape'), tooltip: field('tip'),
        stroke: field('colour'), strokeWidth: value(1.3),
        fill: { signal: 'datum.isWrong ? "white" : datum.colour' },
      },
    },
  };
}

// Vega's own legends do not wrap.
function legendEntries(entries, width) {
  let [x, y] = [0, 0];
  return entries.map((entry) => {
    const label = shortened(entry.name, width - 24);
    const length = 16 + widthOf(label);
    if (x > 0 && x + length > width - 8) [x, y] = [0, y + 18];
    x += length + 18;
    return { ...entry, label, x: x - length - 18, y };
  });
}

// A whole specification of exactly this width, with the legend above the plot.
function framed({ width, height, left = 0, top = 0, bottom = 0, legend = [] }, plot) {
  const entries = legendEntries(legend, width);
  const above = top + (entries.length > 0 ? entries.at(-1).y + 28 : 4);
  const place = (dx) => ({ x: { field: 'x', offset: dx }, y: { field: 'y', offset: 9 } });
  const { data, signals = [], scales, axes, marks } = plot;
  return {
    width, height: above + height + bottom, padding: 0, autosize: 'none', background: 'white',
    config: {
      text: { font, fontSize, fill: ink },
      axis: {
        labelFont: font, labelFontSize: fontSize, labelColor: ink, labelOverlap: 'greedy',
        labelSeparation: 4, titleFont: font, titleFontSize: fontSize, titleColor: ink,
        titleFontWeight: 'normal', titlePadding: 7, gridColor: faint, domainColor: ink,
        tickColor: ink, tickSize: 4,
      },
    },
    signals,
    data: Object.entries({ ...data, entries }).map(([name, values]) => ({ name, values })),
    marks: [
      symbolMarks('entries', place(7), 70),
      {
        type: 'text',
        from: { data: 'entries' },
        encode: { enter: { ...place(17), text: field('label'), baseline: value('middle') } },
      },
      panel({ x: left, y: above, width: plot.width, height }, { scales, axes, marks }),
    ],
  };
}

// Axes take their lengths from the signals `width` and `height` of the group they are in.
function panel({ x, y, width, height }, { signals = [], ...content }) {
  return {
    type: 'group',
    signals: [
      { name: 'width', update: `${width}` }, { name: 'height', update: `${height}` }, ...signals],
    encode: { enter: { x: value(x), y: value(y), width: value(width), height: value(height) } },
    ...content,
  };
}
