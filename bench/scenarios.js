const OURS = ['rx-jeve', 'rx-jeve, listener classes'];
const VARIANTS = [
  'rx-jeve, priority store',
  'rx-jeve, object payload',
  'rx-jeve, observe',
  'rx-jeve, traced',
  'rx-jeve, no longer traced',
];
const EMITTERS = ['eventemitter3', 'mitt', 'nanoevents', 'tseep', 'node:events', 'bare loop'];

const withListeners = (name, timing, ours, peers) =>
  [1, 10].map((listeners) => ({
    title: `${name}, ${listeners} listener${listeners > 1 ? 's' : ''}`,
    timing,
    listeners,
    ours,
    peers,
  }));

const awaited = { timing: 'awaited', listeners: 10, ours: ['rx-jeve'], peers: ['emittery'] };

/** What is measured, and who takes part. */
export const SCENARIOS = [
  ...withListeners('Synchronous', 'synchronous', [...OURS, ...VARIANTS], ['Subject', ...EMITTERS]),
  ...withListeners('Queue', 'queue', OURS, ['Subject + observeOn']),
  ...withListeners('Asap burst', 'asap', [...OURS, 'rx-jeve, keepContext: false'], ['Subject + observeOn']),
  { ...awaited, title: 'Awaited, 10 listeners' },
  { ...awaited, title: 'Awaited, 10 async listeners', asynchronous: true },
  {
    title: 'An application’s mix',
    script: 'time-application.js',
    ours: ['rx-jeve'],
    peers: ['Subject', 'eventemitter3', 'mitt'],
  },
  ...[
    { title: 'A mix of 120 types, one in eight nesting', shape: 'mix', peers: ['Subject', 'eventemitter3'] },
    { title: 'The same mix with a logger on events$', shape: 'mix', hasLogger: true, peers: ['Subject'] },
    { title: 'A chain of 20 nested dispatches', shape: 'chain', peers: ['Subject'] },
    { title: 'A parent with 1,000 children that inherit another type', shape: 'one', peers: ['no children'] },
  ].map((each) => ({ script: 'time-nesting.js', ours: ['rx-jeve'], ...each })),
  ...[false, true].flatMap((inChromium) =>
    Object.entries({ answers: 'that answers at once', cancels: 'whose every question cancels the last' }).map(
      ([shape, words]) => ({
        title: `An effect ${words}${inChromium ? ', in Chromium' : ''}`,
        script: 'time-effect.js',
        shape,
        inChromium,
        ours: ['rx-jeve', 'rx-jeve, pipeEvents'],
        peers: ['Subject + switchMap'],
      }),
    ),
  ),
  ...withListeners('Angular, zoneless', 'synchronous', ['rx-jeve, listen'], ['Subject', 'Subject + markForCheck']).map(
    (scenario) => ({ ...scenario, script: 'time-listen.js' }),
  ),
  {
    title: 'Angular with zone.js, 1 listener',
    script: 'time-listen.js',
    listeners: 1,
    hasZone: true,
    ours: ['rx-jeve, listen'],
    peers: ['Subject + markForCheck'],
  },
];

/** The same for a bridge to a worker thread. */
export const BRIDGE_SCENARIOS = [
  ...[
    { title: 'Bursts of 1,000', isBurst: true },
    { title: 'One awaited round trip', isBurst: false },
  ].map((each) => ({
    ...each,
    script: 'time-bridge.js',
    ours: ['rx-jeve'],
    peers: ['postMessage', 'Comlink', 'birpc'],
  })),
  { title: 'Handing over 20,000 rows', script: 'time-payload.js', ours: ['rx-jeve'], peers: ['postMessage'] },
  ...[
    { title: 'A pool of two, jobs of 1 ms', milliseconds: 1 },
    { title: 'A pool of two, empty jobs', milliseconds: 0 },
  ].map((each) => ({
    ...each,
    script: 'time-pool.js',
    ours: ['rx-jeve', 'rx-jeve, maxInFlight 8'],
    peers: ['piscina', 'tinypool'],
  })),
];

/** The same for NATS. */
export const NATS_SCENARIOS = [
  { title: 'Broadcast', work: 'broadcast', peers: ['bare client', 'bare client, same message'] },
  { title: 'Durable burst', work: 'store' },
  ...[1, 64].map((maxInFlight) => ({
    title: `Durable consumption, maxInFlight ${maxInFlight}`,
    work: 'consume',
    maxInFlight,
    peers: ['bare client', 'bare client, fetching 100 ahead'],
  })),
  {
    title: 'Durable consumption, prefetch 100',
    work: 'consume',
    maxInFlight: 1,
    prefetch: 100,
    peers: ['bare client, fetching 100 ahead'],
  },
  { title: 'One request', work: 'request', atOnce: 1, isUnreleased: true },
  { title: '100 requests at once', work: 'request', atOnce: 100, isUnreleased: true },
].map((each) => ({ script: 'time-nats.js', ours: ['rx-jeve'], peers: ['bare client'], ...each }));
