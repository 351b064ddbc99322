import type Jolt from 'jolt-physics';
import loadJolt from 'jolt-physics';
import { lameConstants } from '../../engine/materials/models.ts';
import { pointAt } from '../../engine/mesh/topology.ts';
import { dot } from '../../engine/mesh/vectors.ts';
import type { Model, SoftBody } from '../model.ts';
import type { Contender } from './contender.ts';
import { hingesOf, springsOf } from './springs.ts';

type Engine = typeof Jolt;

export interface JoltSettings {
  /** Jolt calls them iterations. */
  substeps: number;
  /** What nodes keep from obstacles, in metres. */
  radius: number;
}

/** Every body is in this one. */
const LAYER = 0;

/** Jolt's soft bodies, which meet obstacles but neither each other nor themselves. */
export async function jolt(model: Model, settings: JoltSettings): Promise<Contender> {
  // An instance of its own, so that dropping it frees all that is made here.
  const engine = await loadJolt();
  const world = openWorld(engine);
  const system = world.GetPhysicsSystem();
  system.SetGravity(new engine.Vec3(0, -model.gravity, 0));
  const bodies = system.GetBodyInterface();
  for (const obstacle of model.obstacles)
    bodies.CreateAndAddBody(staticBody(engine, obstacle), engine.EActivation_DontActivate);
  const softBodies = model.bodies.map((body) => {
    const made = bodies.CreateSoftBody(softBody(engine, body, settings));
    bodies.AddBody(made.GetID(), engine.EActivation_Activate);
    return engine.castObject(made.GetMotionProperties(), engine.SoftBodyMotionProperties);
  });
  return {
    name: `Jolt, ${settings.substeps} substeps`,
    step: () => world.Step(model.timeStep, 1),
    nodes: async () => softBodies.map((body, index) => readNodes(engine, body, model.bodies[index].masses.length)),
    dispose: () => engine.destroy(world),
  };
}

function openWorld(engine: Engine): Jolt.JoltInterface {
  const pairs = new engine.ObjectLayerPairFilterTable(1);
  pairs.EnableCollision(LAYER, LAYER);
  const layers = new engine.BroadPhaseLayerInterfaceTable(1, 1);
  layers.MapObjectToBroadPhaseLayer(LAYER, new engine.BroadPhaseLayer(0));
  const settings = new engine.JoltSettings();
  settings.mObjectLayerPairFilter = pairs;
  settings.mBroadPhaseLayerInterface = layers;
  settings.mObjectVsBroadPhaseLayerFilter = new engine.ObjectVsBroadPhaseLayerFilterTable(layers, 1, pairs, 1);
  return new engine.JoltInterface(settings);
}

function staticBody(engine: Engine, { part, friction }: Model['obstacles'][number]): Jolt.BodyCreationSettings {
  if (part.kind === 'surface') throw new Error('only planes and spheres are carried over');
  const shape =
    part.kind === 'plane'
      ? new engine.PlaneShape(new engine.Plane(new engine.Vec3(...part.normal), -dot(part.normal, part.position)))
      : new engine.SphereShape(part.radius);
  const position = part.kind === 'plane' ? new engine.RVec3(0, 0, 0) : new engine.RVec3(...part.ends[0]);
  const upright = new engine.Quat(0, 0, 0, 1);
  const body = new engine.BodyCreationSettings(shape, position, upright, engine.EMotionType_Static, LAYER);
  body.mFriction = friction;
  return body;
}

function softBody(engine: Engine, body: SoftBody, { substeps, radius }: JoltSettings): Jolt.SoftBodyCreationSettings {
  const [origin, upright] = [new engine.RVec3(0, 0, 0), new engine.Quat(0, 0, 0, 1)];
  const settings = new engine.SoftBodyCreationSettings(restShape(engine, body), origin, upright, LAYER);
  settings.mNumIterations = substeps;
  settings.mVertexRadius = radius;
  settings.mFriction = body.friction;
  // The body's frame stays the world's, so its nodes can be read as they are.
  settings.mUpdatePosition = false;
  return settings;
}

function restShape(engine: Engine, body: SoftBody): Jolt.SoftBodySharedSettings {
  const { positions, masses, pinned, triangles, elements, volumes, material, thickness } = body;
  const shape = new engine.SoftBodySharedSettings();
  const vertex = new engine.SoftBodySharedSettingsVertex();
  for (const [node, mass] of masses.entries()) {
    vertex.mPosition = new engine.Float3(...pointAt(positions, node));
    vertex.mInvMass = pinned.includes(node) ? 0 : 1 / mass;
    shape.mVertices.push_back(vertex);
  }
  for (let first = 0; first < triangles.length; first += 3)
    shape.AddFace(new engine.SoftBodySharedSettingsFace(...pointAt(triangles, first / 3), 0));
  for (const { nodes, stiffness } of springsOf(body))
    shape.mEdgeConstraints.push_back(new engine.SoftBodySharedSettingsEdge(nodes[0], nodes[1], 1 / stiffness));
  for (const { nodes, stiffness } of hingesOf(body)) {
    const [a, b, c, d] = nodes;
    shape.mDihedralBendConstraints.push_back(new engine.SoftBodySharedSettingsDihedralBend(a, b, c, d, 1 / stiffness));
  }
  // Springs alone give lambda = mu, and these the rest. The constraint is on six times the volume.
  const { mu, lambda } = lameConstants(material);
  if (thickness === undefined && lambda > mu)
    for (const [index, [a, b, c, d]] of elements.entries()) {
      const compliance = (36 * volumes[index]) / (lambda - mu);
      shape.mVolumeConstraints.push_back(new engine.SoftBodySharedSettingsVolume(a, b, c, d, compliance));
    }
  shape.CalculateEdgeLengths();
  shape.CalculateBendConstraintConstants();
  shape.CalculateVolumeConstraintVolumes();
  shape.Optimize();
  return shape;
}

/** Straight from memory, since a call for each node would cost more than the step. */
function readNodes(engine: Engine, body: Jolt.SoftBodyMotionProperties, count: number): Float32Array {
  const [first, second] = [0, 1].map((node) => engine.getPointer(body.GetVertex(node).mPosition) / 4);
  const positions = new Float32Array(3 * count);
  const memory = engine.HEAPF32;
  for (let node = 0; node < count; node++)
    for (let axis = 0; axis < 3; axis++) positions[3 * node + axis] = memory[first + node * (second - first) + axis];
  return positions;
}
