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

/** The machine, and a table for each scenario, as Markdown. */
export function reportTimes(scenarios, rounds) {
  const machine = `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}`;
  return [`Time for one event, measured with ${machine}, in ${rounds} rounds.`, ...scenarios.map(scenarioTable)].join(
    '\n\n',
  );
}

export function reportGrowth(cases) {
  const rows = cases.map(({ title, size, times: [small, large] }) => [
    title,
    ...[size, small, large, large / small].map(figure),
  ]);
  return `### Growth\n\n${table(['Case', 'n', 'ms for n', 'ms for 10 n', 'Factor'], rows)}`;
}

export function reportMemory(bytes) {
  const rows = Object.entries(bytes).map(([what, size]) => [what, figure(size)]);
  return `### Memory\n\n${table(['What', 'Bytes'], rows)}`;
}
