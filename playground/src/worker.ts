// Runs the generator. Each message is a question, and gets one answer.

import type { Outcome } from "./protocol";

/** See wasm/src/lib.rs. */
interface Generator {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): void;
  address(): number;
  length(): number;
}

let generator: Generator | undefined;

function read({ memory, address, length }: Generator): string {
  const [start, size] = [address() >>> 0, length() >>> 0];
  return new TextDecoder().decode(new Uint8Array(memory.buffer, start, size));
}

function answer(module: WebAssembly.Module, question: unknown): Outcome<Record<string, unknown>> {
  generator ??= new WebAssembly.Instance(module).exports as unknown as Generator;
  // Half a surrogate pair is no text to Rust. Its replacement is just as long, so offsets hold.
  const json = JSON.stringify(question, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
  const bytes = new TextEncoder().encode(json);
  const start = generator.reserve(bytes.length) >>> 0;
  new Uint8Array(generator.memory.buffer).set(bytes, start);
  generator.answer();
  return JSON.parse(read(generator));
}

self.onmessage = ({ data: { module, question } }) => {
  try {
    const outcome = answer(module, question);
    // The long lists are handed over, and not copied.
    const transfer = [];
    for (const key of ["colours", "nodes"]) {
      if ("Ok" in outcome && Array.isArray(outcome.Ok[key])) {
        const numbers = new Uint32Array(outcome.Ok[key]);
        outcome.Ok[key] = numbers;
        transfer.push(numbers.buffer);
      }
    }
    postMessage(outcome, { transfer });
  } catch (trap) {
    const trapped = generator;
    generator = undefined;
    postMessage({ Err: `ll1 has failed on this, and your text is safe. ${(trapped && read(trapped)) || trap}` });
  }
};
