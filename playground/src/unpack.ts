// Takes the generator out of the page, where build.js has put it.

import startDecoder, { decompress } from "brotli-dec-wasm/web";
import { find } from "./dom";

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const letters = atob(text);
  return new Uint8Array(letters.length).map((_, index) => letters.charCodeAt(index));
}

export async function unpackGenerator(): Promise<WebAssembly.Module> {
  const packed = (selector: string) => fromBase64(find(selector).textContent);
  const decoder = new Blob([packed("#decoder")]).stream().pipeThrough(new DecompressionStream("gzip"));
  await startDecoder({ module_or_path: new Response(decoder).arrayBuffer() });
  return WebAssembly.compile(decompress(packed("#generator")).slice());
}
