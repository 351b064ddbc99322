// What may import what, types included. Paths are within engine/ and kernels/, whose folders have the same names, or else
// from the project's root. A file belongs to the longest key that its path starts with, and may import within that key.

/** The files directly in engine/: errors, checks on input, and the like. */
export const ROOT = '';

const BASE = [ROOT, 'math/', 'compute/', 'mesh/'];
const BODIES = [...BASE, 'bodies/'];
const TERMS = [...BODIES, 'collision/', 'terms/'];
const SIMULATION = [...TERMS, 'contact/', 'solver/', 'simulation/'];
/** Of the solver, a feature sees only the interfaces. Its terms know no integrator, minimiser, preconditioner or contact model. */
const FEATURE = [
  ...TERMS,
  'materials/',
  'solver/parts.ts',
  'simulation/protocol.ts',

  'ecs/',
  'world/',
];
const ENGINE = [...SIMULATION, 'materials/', 'worker/', 'ecs/', 'world/', 'features/', 'facade/'];

export const ALLOWED: Record<string, readonly string[]> = {
  [ROOT]: [],
  'math/': [],
  'compute/': [ROOT],
  'mesh/': [ROOT],
  'ecs/': [ROOT],
  'bodies/': BASE,
  'collision/': BODIES,
  'terms/': [...BODIES, 'collision/'],
  'contact/': TERMS,
  'solver/': [...TERMS, 'contact/'],
  'simulation/': [...TERMS, 'solver/'],
  'worker/': SIMULATION,
  'world/': [...SIMULATION, 'worker/messages.ts', 'ecs/'],
  'materials/': [...BASE, 'world/'],

  'features/membrane/': FEATURE,
  'features/solid/': [...FEATURE, 'features/membrane/'],
  'features/strand/': FEATURE,
  'features/targets/': FEATURE,
  'features/rigid/': FEATURE,
  'features/joint/': [...FEATURE, 'features/rigid/'],
  'features/attachment/': [...FEATURE, 'features/rigid/'],
  'features/sensor/': [...FEATURE, 'features/rigid/'],
  'features/needle/': [...FEATURE, 'features/strand/', 'features/solid/', 'features/membrane/', 'features/attachment/'],
  'features/cutting/': [...FEATURE, 'features/solid/', 'features/membrane/', 'features/rigid/', 'features/attachment/'],
  // The kernels of these two features' own preconditioners, and of a rigid body's own integration.
  'features/strand/solver/': [...TERMS, 'solver/', 'features/strand/'],
  'features/rigid/solver/': [...TERMS, 'solver/', 'features/rigid/'],
  // The two registers. A worker loads the first, which must not bring the ECS with it.
  'features/physics.ts': ['solver/parts.ts', 'features/'],
  'features/index.ts': ['world/', 'features/'],
  'worker/simulation-worker.ts': [ROOT, 'worker/', 'features/physics.ts'],

  'facade/': ENGINE,
  'recovery/': ENGINE,
  'io/': [ROOT, 'mesh/', 'ecs/', 'facade/'],
  'drawing/': ENGINE,
  'interaction/': ENGINE,
  'haptics/': ENGINE,
  'index.ts': [...ENGINE, 'recovery/', 'io/', 'drawing/'],
  'three/': [...ENGINE, 'drawing/', 'interaction/'],
  'xr/': [...ENGINE, 'interaction/', 'haptics/'],
  'cli/': [...ENGINE, 'io/', 'index.ts'],
};

/** Two or three files may need each other. More have no order in which they could be read. */
export const LARGEST_CYCLE = 3;
