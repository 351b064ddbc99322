// Loads one file with the built package. It is a process of its own, with no loader, so that its peak memory is the file's.
import { existsSync, readFileSync } from 'node:fs';
import { createWorld, loadMesh } from 'palpate';

const [file, backend, rounds] = process.argv.slice(2);

async function timed(action) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  const result = await action();
  const { user, system } = process.cpuUsage(before);
  return { result, wall: performance.now() - start, processor: (user + system) / 1000 };
}

/** On Linux, `maxRSS` starts from what the parent process held. */
function peakKilobytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

const resident = process.memoryUsage.rss();
const load = await timed(() => loadMesh(file));
const peakBytes = 1024 * peakKilobytes() - resident;

let spawn;
if (load.result.tetrahedra.length > 0) {
  if (backend === 'webgpu') await (await import('../dist/chromium-vulkan.js')).prepareVulkan();
  const world = await createWorld({ backend });
  spawn = await timed(() => world.spawn({ deformableBody: { mesh: load.result } }));
  world.dispose();
}

let warmLoad = Infinity;
for (let round = 0; round < Number(rounds); round++)
  warmLoad = Math.min(warmLoad, (await timed(() => loadMesh(file))).processor);

const { processor } = load;
// A native WebGPU instance can keep Node alive for ever.
process.stdout.write(JSON.stringify({ load: load.wall, spawn: spawn?.wall, processor, warmLoad, peakBytes }), () =>
  process.exit(),
);
