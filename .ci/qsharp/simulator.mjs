// Runs OpenQASM on qsharp-lang.
import { readFileSync } from "node:fs";
import { getCompiler, loadWasmModule, QscEventTarget } from "qsharp-lang";

const wasm = readFileSync(new URL("node_modules/qsharp-lang/lib/web/qsc_wasm_bg.wasm", import.meta.url));
await loadWasmModule(wasm.buffer.slice(wasm.byteOffset, wasm.byteOffset + wasm.byteLength));
const compiler = await getCompiler();

/** Counts by bit string, bit 0 rightmost. `noise` is the chance of each of X, Y and Z after each gate. */
export async function sample(qasm, shots, noise = 0) {
  // It has no delays.
  const sources = [["circuit.qasm", qasm.replace(/^delay\[.*\n/gm, "")]];
  const events = new QscEventTarget(false);
  const results = [];
  events.addEventListener("Result", (event) => results.push(event.detail));
  const program = { sources, languageFeatures: [], projectType: "openqasm" };
  await compiler.runWithNoise(program, "", shots, [noise, noise, noise], 0, events).catch((failure) => {
    throw new Error(`qsharp-lang refuses this circuit: ${JSON.stringify(results[0] ?? failure)}\n${qasm}`);
  });

  const counts = {};
  for (const result of results) {
    if (!result.success) throw new Error(`qsharp-lang fails on this circuit: ${JSON.stringify(result.value)}\n${qasm}`);
    const bits = result.value.match(/Zero|One/g).map((word) => (word === "One" ? 1 : 0)).reverse().join("");
    counts[bits] = (counts[bits] ?? 0) + 1;
  }
  if (results.length !== shots) throw new Error(`qsharp-lang gave ${results.length} of ${shots} shots`);
  return counts;
}
