/** Writes an error that has nowhere else to go. */
export const log = (what: string, error: unknown): void => {
  try {
    console.error(`rx-jeve: ${what}`, error);
  } catch {
    // Test set-ups make `console.error` throw. That must not end a flush or reach a shared scheduler.
  }
};
