// What build.js provides.

/** The code of worker.ts. */
declare const WORKER: string;

declare module "*.ll1" {
  const text: string;
  export default text;
}
declare module "*.txt" {
  const text: string;
  export default text;
}
