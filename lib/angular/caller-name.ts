/** V8 writes `at new Cart (file:1:2)`, and the others `Cart@file:1:2`. A build may put `_` before a class's name. */
const FUNCTION = /^(?:\s*at (?:new |async )?)?_?([A-Za-z$][\w$.]*)(?: \(|@)/;
const PLACE = /[^/\\(]+:\d+(?=:\d+\)?$)/;

/** The class or function that has called `callee`, or else the file and line. It takes microseconds. */
export function callerName(callee: (...args: never[]) => unknown): string | undefined {
  const trace: { stack?: string } = {};
  (Error as { captureStackTrace?(target: object, callee: unknown): void }).captureStackTrace?.(trace, callee);
  const frames = (trace.stack ?? '').split('\n').filter((line) => PLACE.test(line));
  const [caller = '', next = ''] = frames;
  const isField = caller.includes('<instance_members_initializer>');
  return FUNCTION.exec(isField ? next : caller)?.[1] ?? PLACE.exec(caller)?.[0];
}
