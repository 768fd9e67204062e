/** Throws a `TypeError` that names `parameter`. */
export const reject = (parameter: string, expected: string): never => {
  throw new TypeError(`rx-jeve: ${parameter} must be ${expected}`);
};

/** Whether `value` can be called. */
export const isFunction = (value: unknown): value is (...args: never[]) => unknown => typeof value === 'function';

/** Requires a value of a given `typeof`, and not `null`. Returns it. */
export const checkType = <T>(value: T, parameter: string, type = 'function'): T =>
  typeof value === type && value !== null ? value : reject(parameter, `of type ${type}`);

/** The same, but lets `undefined` pass. */
export const checkOptional = <T>(value: T, parameter: string, type?: string): T =>
  value === undefined ? value : checkType(value, parameter, type);

/** Requires an options object or `undefined`, and returns an object either way. */
export const checkOptions = <Options extends object>(options: Options | undefined): Options =>
  checkOptional(options, 'options', 'object') ?? ({} as Options);
