import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    index: 'engine/index.ts',
    three: 'engine/three/index.ts',
    xr: 'xr/index.ts',
    cli: 'engine/cli/main.ts',
    // The library loads this by its name.
    'chromium-vulkan': 'engine/cli/chromium-vulkan.ts',
    haptics: 'engine/haptics/index.ts',
    'servo-worker': 'engine/haptics/servo-worker.ts',
    'simulation-worker': 'engine/worker/simulation-worker.ts',
  },
  // The library runs in browsers too; only the command's own chunks import Node's modules.
  platform: 'neutral',
  fixedExtension: false,
  dts: { entry: ['engine/index.ts', 'engine/haptics/index.ts', 'engine/three/index.ts', 'xr/index.ts'] },
  // ecsy reads this, and browsers have no `process`.
  env: { NODE_ENV: 'production' },
  deps: {
    neverBundle: ['webgpu', /^node:/],
    // ecsy's sources are imported one by one, to leave out its devtools hook, and older Node 20 cannot load them so.
    // jsonc-parser's ES modules import each other without extensions, which Node refuses.
    onlyBundle: ['ecsy', 'jsonc-parser'],
  },
  inputOptions: { resolve: { mainFields: ['module', 'main'] } },
});
