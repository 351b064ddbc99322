/**
 * When the engine's systems run in a step; lower is earlier. A system of ecsy's default priority, 0, runs first,
 * so its changes count in that same step. One above `writeBack` sees the step's results.
 */
export const Priority = { lifecycle: 100, targets: 200, simulation: 300, writeBack: 400 } as const;
