interface Platform {
  readonly Zone?: Readonly<Record<'root' | 'current', { run<Result>(work: () => Result): Result }>>;
}

/** Starts a timer of our own. In Angular's zone it would cause change detections, and hold up stability. */
export function outsideZone<Result>(start: () => Result): Result {
  const { Zone } = globalThis as Platform;
  return Zone ? Zone.root.run(start) : start();
}

/** Returns a function that runs work in the zone that is current now. */
export function captureZone(): (work: () => void) => void {
  const zone = (globalThis as Platform).Zone?.current;
  return (work) => (zone ? zone.run(work) : work());
}
