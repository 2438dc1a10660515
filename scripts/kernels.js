// A folder named `kernel` holds AssemblyScript. Its index.ts becomes one WebAssembly module.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const OPTIONS = '-O3 --noAssert --runtime stub --enable simd'.split(' ');
const OWN_MEMORY = ['--initialMemory', '1'];
/** For a kernel that has a kernel-thread.ts beside its folder. The collector does not know how large such memory is. */
const SHARED_MEMORY = '--enable threads --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536'.split(
  ' ',
);
/** These warn of SIMD values between modules, and of addresses in 64-bit memory. Neither applies. */
const QUIET = ['112', '201'].flatMap((code) => ['--disableWarning', code]);

const LANES = fileURLToPath(new URL('../renderer/math/kernel/lanes.ts', import.meta.url));

export const isKernelSource = (file) => path.basename(path.dirname(file)) === 'kernel';

/** The kernel's files, what all kernels import, the layout beside its folder that it shares with TypeScript, and this script. */
export function kernelInputs(entry) {
  const folder = path.dirname(entry);
  const own = fs.readdirSync(folder).map((name) => path.join(folder, name));
  return [...own, LANES, path.join(folder, '..', 'layout.ts'), fileURLToPath(import.meta.url)];
}

export async function compileKernel(entry) {
  const { main } = await import('assemblyscript/asc');
  const folder = path.dirname(path.dirname(entry));
  const memory = fs.existsSync(path.join(folder, 'kernel-thread.ts')) ? SHARED_MEMORY : OWN_MEMORY;
  let binary;
  const files = ['--baseDir', folder, path.relative(folder, entry), '--outFile', 'kernel.wasm'];
  const { error, stderr } = await main([...files, ...OPTIONS, ...memory, ...QUIET], {
    writeFile: (_, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${entry} did not compile.\n${stderr.toString()}`);
  return binary;
}
