// A Vega specification for each kind of figure in document.hpp, laid out for a width in pixels.
/* global ink, partColours, distinct, widest, shortened, numberText, numberAxis,
   categoryAxis, seriesOf, symbolMarks, framed, panel, field, value */
/* exported chartKinds */
'use strict';

// The widest numbers, such as "10,000" and "−0.005", have to leave space for the title.
const yAxisWidth = 76;
const xAxisHeight = 42;
const dashed = { stroke: value(ink), strokeDash: value([4, 3]), strokeWidth: value(1) };

const markOf = (type, data, enter) => ({ type, from: { data }, encode: { enter } });
const categoriesOf = (figure) => distinct(figure.marks.map((mark) => mark.category));

// The marks, with the look of their series and the position of their category.
function rowsOf(figure, series, categories = []) {
  return figure.marks.map((mark) => {
    const shown = mark.text ?? ('value' in mark ? numberText(mark.value) : 'failed');
    const tip = `${[mark.category, mark.series].filter(Boolean).join(', ')}: ${shown}`;
    return { ...mark, ...series.get(mark.series), at: categories.indexOf(mark.category), tip };
  });
}

// The labels of rows, and the width that they take at the left.
function rowLabels(names, width, share = 0.42) {
  const labels = names.map((name) => shortened(name, share * width));
  return { labels, left: widest(labels) + 10 };
}

// Categories run across, in up to four strips. Where they do not fit so, they run down.
function rangesLayout(categories, seriesCount, width) {
  const length = width - yAxisWidth - 4;
  const fitting = Math.floor(length / Math.max(9 * seriesCount + 8, widest(categories) + 6));
  const strips = Math.ceil(categories.length / fitting);
  if (categories.length > 3 && (strips === 1 || (fitting >= 8 && strips <= 4))) {
    const slots = Math.ceil(categories.length / strips);
    return {
      along: 'x', across: 'y', labels: categories, left: yAxisWidth, slots,
      size: { x: length, y: strips > 1 ? 190 : 290 },
      step: Math.min(14, (length / slots - 10) / seriesCount),
    };
  }
  const { labels, left } = rowLabels(categories, width, 0.3);
  return {
    along: 'y', across: 'x', labels, left: left + 18, slots: categories.length, step: 11,
    size: { x: width - left - 38, y: categories.length * (11 * seriesCount + 12) },
  };
}

// The marks of one strip, and their data under names that end in `id`.
function rangesStrip(id, rows, references, { along, across, size, slots }) {
  const place = { [along]: { scale: along, field: 'at', band: 0.5, offset: field('shift') } };
  const whole = (name) => ({ [name]: value(0), [`${name}2`]: value(size[name]) });
  const data = {};
  const named = (name, values) => {
    data[name + id] = values;
    return name + id;
  };
  const line = (from, to, strokeWidth) => markOf(
    'rule', named(from, rows.filter((row) => from in row && to in row)), {
      ...place, [across]: field(from, across), [`${across}2`]: field(to, across),
      stroke: field('colour'), strokeWidth: value(strokeWidth),
    });
  const stripes = Array.from({ length: slots / 2 }, (_, i) => ({ at: 2 * i + 1 }));
  const marks = [
    markOf('rect', named('stripes', stripes), {
      [along]: field('at', along), [`${along}2`]: { scale: along, field: 'at', band: 1 },
      ...whole(across), fill: value(ink), fillOpacity: value(0.045),
    }),
    markOf('rule', named('references', references),
      { ...whole(along), [across]: field('value', across), ...dashed }),
    line('low', 'high', 1.2),
    line('lowerQuartile', 'upperQuartile', 4),
    symbolMarks(named('points', rows.filter((row) => 'value' in row)),
      { ...place, [across]: field('value', across) }),
    markOf('symbol', named('failures', rows.filter((row) => row.hasFailure)), {
      ...place, [across]: value(across === 'x' ? size.x - 6 : 6), size: value(50),
      shape: value('M-1,-1L1,1M-1,1L1,-1'), stroke: field('colour'), strokeWidth: value(1.8),
    }),
  ];
  return { data, marks };
}

function rangesChart(figure, width) {
  const series = seriesOf(figure);
  const categories = categoriesOf(figure);
  const layout = rangesLayout(categories, series.size, width);
  const { along, across, labels, left, size, slots, step } = layout;
  const rows = rowsOf(figure, series, categories).map((row) => ({
    ...row, strip: Math.floor(row.at / slots), at: row.at % slots,
    shift: step * (row.position - (series.size - 1) / 2),
  }));
  const spare = rows.some((row) => row.hasFailure) ? 16 : 0;
  const references = figure.reference === null ? [] : [{ value: figure.reference }];
  const numbers = numberAxis(
    across, [...rows, ...references].flatMap((row) => [row.value, row.low, row.high]),
    across === 'x' ? [0, size.x - spare] : [size.y, spare], figure.valueTitle,
    { zero: references.length === 0 });
  // A tall chart has its numbers at the top too.
  const isTall = size.y > 500;
  const numberAxes = [numbers.axis];
  if (isTall) numberAxes.push({ ...numbers.axis, orient: 'top', title: undefined, grid: false });

  const strips = Math.ceil(categories.length / slots);
  const pitch = size.y + 32;
  const plot = { width: size.x, data: {}, scales: [numbers.scale] };
  plot.marks = Array.from({ length: strips }, (_, strip) => {
    const own = Array.from({ length: slots }, (__, i) => labels[strip * slots + i] ?? '');
    const bands = categoryAxis(along, own, size[along],
      { title: strip === strips - 1 ? figure.acrossTitle : undefined });
    const { data, marks } =
      rangesStrip(strip, rows.filter((row) => row.strip === strip), references, layout);
    Object.assign(plot.data, data);
    return panel({ x: 0, y: strip * pitch, width: size.x, height: size.y },
      { signals: [bands.signal], scales: [bands.scale], axes: [...numberAxes, bands.axis], marks });
  });
  const height = (strips - 1) * pitch + size.y;
  const legend = [...series.values()];
  return framed({ width, height, left, top: isTall ? 18 : 0, bottom: xAxisHeight, legend }, plot);
}

// Series are rows where the categories fit across, and otherwise columns if they fit better.
function matrixChart(figure, width) {
  const cells = rowsOf(figure, seriesOf(figure));
  const least = widest(cells.map((cell) => cell.text)) + 8;
  const names = { series: [...seriesOf(figure).keys()], category: categoriesOf(figure) };
  const layouts = [['series', 'category'], ['category', 'series']].map(([row, column]) => {
    const { labels, left } = rowLabels(names[row], width);
    const margin = left + (row === 'category' ? 18 : 0);
    const share = (width - margin - 2) / names[column].length;
    const slot = Math.min(share, Math.max(70, widest(names[column]) + 16));
    return { row, column, labels, left: margin, slot };
  });
  const { row, column, labels, left, slot } =
    layouts[layouts[0].slot >= Math.min(least, layouts[1].slot) ? 0 : 1];
  const isTurned = widest(names[column]) > slot - 4;
  const headings = names[column].map((name) => (isTurned ? shortened(name, 150) : name));
  const title = (key) => (key === 'category' ? figure.acrossTitle : undefined);
  const height = 24 * labels.length;
  const x = categoryAxis('x', headings, slot * headings.length, {
    orient: 'top', title: title(column),
    ...(isTurned && { labelAngle: -90, labelAlign: 'left', labelBaseline: 'middle' }),
  });
  const y = categoryAxis('y', labels, height, { title: title(row) });
  for (const cell of cells) {
    cell.x = names[column].indexOf(cell[column]);
    cell.y = names[row].indexOf(cell[row]);
  }
  const top = (isTurned ? widest(headings) : 12) + (column === 'category' ? 28 : 8);
  const at = (band) => ({ x: { ...field('x', 'x'), band }, y: { ...field('y', 'y'), band } });
  return framed({ width, height, left, top, bottom: 2 }, {
    width: slot * headings.length,
    signals: [x.signal, y.signal],
    data: { cells, labelled: slot >= least - 6 ? cells : [] },
    scales: [x.scale, y.scale,
      { name: 'shade', domain: [0, 0.6, 1], range: ['#f3f6f9', '#8fc1e0', '#0a5c94'] }],
    axes: [x.axis, y.axis],
    marks: [
      markOf('rect', 'cells', {
        ...at(0), width: value(slot), height: value(24), fill: field('value', 'shade'),
        stroke: value('white'), strokeWidth: value(1.5), tooltip: field('tip'),
      }),
      markOf('text', 'labelled', {
        ...at(0.5), text: field('text'), align: value('center'), baseline: value('middle'),
        fill: [{ test: 'datum.value > 0.8', value: 'white' }, value('black')],
        tooltip: field('tip'),
      }),
    ],
  });
}

// `rows` have `at`, `from` and `to`; each of the `ends` has a text that follows its bar.
function horizontalBars(figure, width, { names, rows, ends, legend }) {
  const { labels, left } = rowLabels(names, width);
  const length = width - left - Math.max(20, widest(ends.map((end) => end.text)));
  const height = 24 * names.length;
  const x = numberAxis('x', [0, ...rows.map((row) => row.to)], [0, length], figure.valueTitle,
    { isLog: false });
  const y = categoryAxis('y', labels, height);
  const middle = { ...field('at', 'y'), band: 0.5 };
  return framed({ width, height, left, bottom: xAxisHeight, legend }, {
    width: length,
    signals: [y.signal],
    data: { rows, ends },
    scales: [x.scale, y.scale],
    axes: [x.axis, y.axis],
    marks: [
      markOf('rect', 'rows', {
        x: field('from', 'x'), x2: field('to', 'x'), yc: middle, height: value(16),
        fill: field('colour'), tooltip: field('tip'),
      }),
      markOf('text', 'ends', {
        x: { ...field('to', 'x'), offset: 4 }, y: middle, baseline: value('middle'),
        text: field('text'),
      }),
    ],
  });
}

function barsChart(figure, width) {
  const series = seriesOf(figure);
  const rows = rowsOf(figure, series).map((row) => (
    { ...row, at: row.position, from: 0, to: row.value, text: numberText(row.value) }));
  return horizontalBars(figure, width, { names: [...series.keys()], rows, ends: rows });
}

function stacksChart(figure, width) {
  const series = seriesOf(figure, partColours, ['square']);
  const names = categoriesOf(figure);
  const totals = names.map(() => 0);
  const rows = rowsOf(figure, series, names)
    .map((row) => ({ ...row, from: totals[row.at], to: (totals[row.at] += row.value) }));
  const texts = totals.map(numberText);
  const areShares = texts.every((text) => text === '100');
  const ends = areShares ? [] : totals.map((to, at) => ({ at, to, text: texts[at] }));
  return horizontalBars(figure, width, { names, rows, ends, legend: [...series.values()] });
}

// A row for each series in the order of the marks, with its value in figures at the right.
function forestChart(figure, width) {
  const rows = rowsOf(figure, seriesOf(figure)).map((row, at) => {
    const number = 'value' in row ? numberText(row.value) : 'no value';
    return { ...row, at, text: row.hasFailure ? `${number}, failed runs` : number };
  });
  const { labels, left } = rowLabels(rows.map((row) => row.series), width, 0.35);
  const length = width - left - widest(rows.map((row) => row.text)) - 20;
  const height = 26 * rows.length;
  const references = figure.reference === null ? [] : [{ value: figure.reference }];
  const x = numberAxis('x', rows.flatMap((row) => [row.value, row.low, row.high]), [0, length],
    figure.valueTitle, { zero: references.length === 0 });
  const y = categoryAxis('y', labels, height);
  const middle = { ...field('at', 'y'), band: 0.5 };
  return framed({ width, height, left, bottom: xAxisHeight }, {
    width: length,
    signals: [y.signal],
    data: {
      rows,
      references,
      points: rows.filter((row) => 'value' in row),
      intervals: rows.filter((row) => 'low' in row && 'high' in row),
    },
    scales: [x.scale, y.scale],
    axes: [x.axis, y.axis],
    marks: [
      markOf('rule', 'references',
        { x: field('value', 'x'), y: value(0), y2: value(height), ...dashed }),
      markOf('rule', 'intervals', {
        x: field('low', 'x'), x2: field('high', 'x'), y: middle, stroke: field('colour'),
        strokeWidth: value(2),
      }),
      symbolMarks('points', { x: field('value', 'x'), y: middle }, 90),
      markOf('text', 'rows',
        { x: value(length + 14), y: middle, baseline: value('middle'), text: field('text') }),
    ],
  });
}

const centredText = (text, x, y, look = {}) => ({
  type: 'text',
  encode: {
    enter: { text: value(text), x: value(x), y: value(y), align: value('center'), ...look },
  },
});

function lineScales(figure, width, height) {
  const all = [...figure.marks, ...figure.ideal];
  const counts = figure.ideal.length > 0 ? distinct(all.map((mark) => mark.x)) : undefined;
  const x = numberAxis('x', all.map((mark) => mark.x), [0, width], figure.acrossTitle,
    { ticks: counts?.sort((a, b) => a - b) });
  // An ideal that grows with x is a straight line only if both scales are of one kind.
  const grows = distinct(figure.ideal.map((mark) => mark.value)).length > 1;
  const y = numberAxis('y', all.map((mark) => mark.value), [height, 0], figure.valueTitle,
    { isLog: counts && grows && x.isLog });
  return { x, y };
}

// All panels have the same scales, so that they can be compared.
function linesChart(figure, width) {
  const series = seriesOf(figure);
  const categories = categoriesOf(figure);
  const rows = rowsOf(figure, series, categories);
  const fitting = Math.max(1, Math.floor((width - yAxisWidth) / 145));
  const columns = Math.min(categories.length, fitting, 4);
  const lines = Math.ceil(categories.length / columns);
  const heading = categories[0] === '' ? 4 : 22;
  const size = { width: (width - yAxisWidth) / columns - 16, height: columns > 1 ? 130 : 190 };
  if (columns === 2 && size.width > 250) size.height = 190;
  const { x, y } = lineScales(figure, size.width, size.height);
  const place = { x: field('x', 'x'), y: field('value', 'y') };
  const curves = (data, look) => ({
    type: 'group',
    from: { facet: { name: 'curve', data, groupby: 'position' } },
    marks: [markOf('line', 'curve', { ...place, ...look })],
  });
  const data = { ideal: figure.ideal.map((mark) => ({ ...series.get(mark.series), ...mark })) };
  const bare = (axis, hasLabels) => ({ ...axis, title: undefined, labels: hasLabels });
  const pitch = size.height + heading + 8;
  const panels = categories.map((category, at) => {
    const points = `points${at}`;
    data[points] = rows.filter((row) => row.at === at);
    const [column, line] = [at % columns, Math.floor(at / columns)];
    return panel({ x: column * (size.width + 16), y: line * pitch + heading, ...size }, {
      axes: [bare(x.axis, at + columns >= categories.length), bare(y.axis, column === 0)],
      marks: [
        centredText(shortened(category, size.width), size.width / 2, -5,
          { fontWeight: value(600) }),
        curves('ideal', dashed),
        curves(points, { stroke: field('colour'), strokeWidth: value(1.5) }),
        symbolMarks(points, place, 36),
      ],
    });
  });
  const legend = [...series.values()];
  if (figure.ideal.length > 0) {
    legend.push({ name: 'ideal', colour: ink, shape: 'M-1.4,0H-0.3M0.3,0H1.4' });
  }
  const height = lines * pitch - 8;
  return framed({ width, height, left: yAxisWidth, bottom: xAxisHeight, legend }, {
    width: width - yAxisWidth,
    data,
    scales: [x.scale, y.scale],
    marks: [
      ...panels,
      centredText(x.axis.title, (width - yAxisWidth - 16) / 2, height + 36),
      centredText(y.axis.title, 12 - yAxisWidth, (height + heading) / 2, { angle: value(-90) }),
    ],
  });
}

const chartKinds = {
  ranges: rangesChart, matrix: matrixChart, bars: barsChart, stacks: stacksChart, lines: linesChart,
  forest: forestChart,
};
