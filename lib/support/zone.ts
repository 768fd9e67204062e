interface Platform {
  readonly Zone?: { readonly root: { run<Result>(work: () => Result): Result } };
}

/** Starts a timer of our own. In Angular's zone it would cause change detections, and hold up stability. */
export function outsideZone<Result>(start: () => Result): Result {
  const { Zone } = globalThis as Platform;
  return Zone ? Zone.root.run(start) : start();
}
