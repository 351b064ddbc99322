import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/vulkan.ts', 'scripts/validation/select.ts'],
    includeTaskLocation: true,
    isolate: false,
    maxWorkers: 2,
    restoreMocks: true,
    testTimeout: 180_000,
  },
});
