// Runs before each test file. A process inherits the name of the driver, but must open the Vulkan loader itself.
import { prepareVulkan } from '../../engine/cli/chromium-vulkan.ts';

await prepareVulkan();
