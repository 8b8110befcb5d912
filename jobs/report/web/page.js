// Draws the charts, shortens long tables, and adds the buttons that save both.
/* global vega, chartKinds */
'use strict';

const dataOf = (figure) => JSON.parse(figure.querySelector('script').textContent);
const fileStemOf = (figure) => figure.id.replace(/^[a-z]+-/, '');

function save(name, text) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function addButton(figure, label, action) {
  const bar = figure.querySelector('.buttons') ?? figure.appendChild(document.createElement('div'));
  bar.className = 'buttons';
  const button = bar.appendChild(document.createElement('button'));
  button.textContent = label;
  button.addEventListener('click', action);
  return button;
}

function setUpChart(figure) {
  const canvas = figure.querySelector('.canvas');
  const data = dataOf(figure);
  let view;
  let drawnWidth = 0;
  const draw = async () => {
    if (canvas.clientWidth === drawnWidth) return;
    drawnWidth = canvas.clientWidth;
    view?.finalize();
    const specification = chartKinds[data.kind](data, Math.max(drawnWidth, 280));
    view = new vega.View(vega.parse(specification), { renderer: 'svg', container: canvas });
    await view.runAsync();
    canvas.setAttribute('role', 'img');
    canvas.setAttribute('aria-label', figure.querySelector('figcaption').textContent);
    figure.classList.add('drawn');
  };
  addButton(figure, 'Save as SVG',
    async () => save(`${fileStemOf(figure)}.svg`, await view.toSVG()));
  draw();
  let timer;
  window.addEventListener('resize', () => {
    clearTimeout(timer);
    timer = setTimeout(draw, 150);
  });
}

function setUpTable(figure) {
  const rows = [...figure.querySelectorAll('tbody tr')];
  const shownAtFirst = figure.closest('#overall, #failures, #repeat') ? 24 : 8;
  if (rows.length > 1.5 * shownAtFirst) {
    for (const row of rows.slice(shownAtFirst)) row.classList.add('extra');
    const toggle = () => {
      const isShort = figure.classList.toggle('short');
      button.textContent = isShort ? `Show all ${rows.length} rows` : 'Show fewer rows';
    };
    const button = addButton(figure, '', toggle);
    button.className = 'more';
    toggle();
  }
  for (const { format, extension, text } of dataOf(figure)) {
    addButton(figure, format, () => save(fileStemOf(figure) + extension, text))
      .title = `Save as ${format}`;
  }
}

document.querySelectorAll('figure.table').forEach(setUpTable);
document.querySelectorAll('figure.chart').forEach(setUpChart);
