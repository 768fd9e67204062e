import { cpus } from 'node:os';

/** A figure to three significant digits or so. */
export const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString('en') : value.toFixed(1));

/** Our time divided by a peer's. */
const ratio = (value) => value.toFixed(value < 0.1 ? 3 : 2);

const table = (head, rows) =>
  [head, head.map((_, column) => (column ? '--:' : '---')), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

function scenarioTable({ title, ours, peers, times }) {
  const against = (name, peer) => {
    const value = times[name] / times[peer];
    return value > 1 ? `**${ratio(value)}**` : ratio(value);
  };
  return table(
    [title, 'ns', ...peers.map((peer) => `÷ ${peer}`)],
    [
      ...ours.map((name) => [name, figure(times[name]), ...peers.map((peer) => against(name, peer))]),
      ['_the peer’s ns_', '', ...peers.map((peer) => figure(times[peer]))],
    ],
  );
}

/** The results of a run, as Markdown. */
export function writeReport({ scenarios, growth, bytes, rounds }) {
  const growthRows = growth.map(({ title, size, times: [small, large] }) => [
    title,
    ...[size, small, large, large / small].map(figure),
  ]);
  return [
    `Measured with Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}, in ${rounds} rounds.`,
    '### Time for one dispatch',
    ...scenarios.map(scenarioTable),
    '### Growth',
    table(['Case', 'n', 'ms for n', 'ms for 10 n', 'Factor'], growthRows),
    '### Memory',
    table(
      ['What', 'Bytes'],
      Object.entries(bytes).map(([what, size]) => [what, figure(size)]),
    ),
  ].join('\n\n');
}
