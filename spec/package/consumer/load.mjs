// In a CommonJS file, Deno resolves `import()` as it does `require`.
export const load = (name) => import(name);
