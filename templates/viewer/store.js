// The page's data. Runs and panels are deflated blocks, each unpacked when it is first shown.

export const page = JSON.parse(document.getElementById("page").textContent);

const parsed = new Promise((resolve) => {
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", resolve);
  else resolve();
});

async function block(id) {
  await parsed;
  const packed = Uint8Array.from(atob(document.getElementById(id).textContent), (c) => c.charCodeAt(0));
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")));
}

export async function detailOf(index) {
  return (await block(`panel-${index}`)).json();
}

// The layout is that of `packed_run` in reports/viewer/packing.py.
async function unpackRun(key) {
  const bytes = new Uint8Array(await (await block(`run-${key}`)).arrayBuffer());
  let at = 0;
  const take = (Type, count) => {
    const size = Type.BYTES_PER_ELEMENT;
    const whole = new Uint8Array(count * size);
    for (let plane = 0; plane < size; plane++) {
      for (let index = 0; index < count; index++) whole[index * size + plane] = bytes[at++];
    }
    return new Type(whole.buffer);
  };
  const [scans, ions, points] = take(Uint32Array, 3);
  const run = {
    times: take(Float64Array, scans),
    total: take(Float64Array, scans),
    mz: take(Uint32Array, ions),
    starts: take(Uint32Array, ions + 1),
    scan: take(Uint32Array, points),
    abundance: take(Float32Array, points),
  };
  for (let ion = 0; ion < ions; ion++) {
    for (let i = run.starts[ion] + 1; i < run.starts[ion + 1]; i++) run.scan[i] += run.scan[i - 1];
  }
  return run;
}

const KEPT_RUNS = 12;
const unpacked = new Map();

export function runOf(key) {
  const run = unpacked.get(key) ?? unpackRun(key);
  unpacked.delete(key);
  unpacked.set(key, run);
  if (unpacked.size > KEPT_RUNS) unpacked.delete(unpacked.keys().next().value);
  return run;
}

export function traceOf(run, mz) {
  const trace = new Float32Array(run.times.length);
  const ion = run.mz.indexOf(mz);
  if (ion < 0) return trace;
  for (let i = run.starts[ion]; i < run.starts[ion + 1]; i++) trace[run.scan[i]] = run.abundance[i];
  return trace;
}

export function scanOf(run, scan) {
  const spectrum = { mz: [], abundance: [] };
  run.mz.forEach((mz, ion) => {
    const found = run.scan.subarray(run.starts[ion], run.starts[ion + 1]).indexOf(scan);
    if (found < 0) return;
    spectrum.mz.push(mz);
    spectrum.abundance.push(run.abundance[run.starts[ion] + found]);
  });
  return spectrum;
}

export function nearest(values, target) {
  let best = 0;
  for (let i = 1; i < values.length; i++) {
    if (Math.abs(values[i] - target) < Math.abs(values[best] - target)) best = i;
  }
  return best;
}
