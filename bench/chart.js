import { figure } from './report.js';

const [WIDTH, LABELS, BARS, ROW] = [760, 190, 470, 20];

/** An SVG with a group of bars for each scenario, each group scaled to its slowest contender. */
export function drawChart(scenarios) {
  const shapes = [];
  const text = (x, y, content, attributes = '') =>
    shapes.push(`<text x="${x}" y="${y}" ${attributes}>${content}</text>`);
  let y = 28;
  text(16, y, 'Time for one dispatch. Shorter is better; each group has its own scale.', 'fill="#57606a"');
  for (const { title, ours, times } of scenarios) {
    text(16, (y += ROW * 1.7), title, 'font-weight="bold"');
    const slowest = Math.max(...Object.values(times));
    for (const [name, time] of Object.entries(times).sort(([, a], [, b]) => a - b)) {
      const width = Math.max(1, Math.round((time / slowest) * BARS));
      const fill = ours.includes(name) ? '#c2185b' : '#9aa5b1';
      text(LABELS - 8, (y += ROW), name, 'text-anchor="end"');
      shapes.push(`<rect x="${LABELS}" y="${y - 12}" width="${width}" height="15" rx="2" fill="${fill}"/>`);
      text(LABELS + width + 6, y, `${figure(time)} ns`);
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + ROW}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
