/**
 * Worlds, bodies, meshes and files. Units are SI, y is up, and quaternions are `[x, y, z, w]`.
 *
 * @module palpate
 */

export type { Frame as Pose, Quaternion } from './bodies/pose.ts';
export type { BackendKind } from './compute/backend.ts';
export { GpuSkin, type GpuSkinOptions, type SkinBuffers } from './drawing/gpu-skin.ts';
export { Component, type Entity, Not, System, TagComponent, Types } from './ecs/ecsy.ts';
export { Priority } from './ecs/systems.ts';
export {
  BackendError,
  FileError,
  InputError,
  OverlapError,
  PalpateError,
  SimulationError,
  SnapshotError,
  StaleError,
} from './errors.ts';
export { createWorld } from './facade/create-world.ts';
export type { World } from './facade/world.ts';
export type { JointType } from './features/attachment/bonds.ts';
export type * from './features/cutting/description.ts';
export { type LoadMeshOptions, loadMesh, type Units } from './io/load-mesh.ts';
export { loadScene } from './io/load-scene.ts';
export type { Scene, SceneEntity } from './io/scene.ts';
export type { FileSource, FileSources } from './io/source.ts';
export { spawnScene } from './io/spawn-scene.ts';
export type * from './materials/descriptions.ts';
export type { MaterialModel, MembraneModel } from './materials/models.ts';
export { MATERIAL_PRESETS, type MaterialPreset, type PresetMaterial } from './materials/presets.ts';
export { type Crossing, type CrossingOptions, findCrossings } from './mesh/crossings.ts';
export {
  type BoxOptions,
  boxMesh,
  type CylinderOptions,
  cylinderMesh,
  type SphereOptions,
  sphereMesh,
  type TorusOptions,
  torusMesh,
} from './mesh/generators.ts';
export { type LatticeOptions, latticeMesh } from './mesh/lattice/lattice-mesh.ts';
export type { DistanceFunction, LabelVolume, LatticeSource } from './mesh/lattice/source.ts';
export type { DisplayBinding, DisplayCut, DisplayVertices } from './mesh/skin.ts';
export { type PathMesh, type StrandOptions, strandMesh } from './mesh/strand-generator.ts';
export {
  type HollowSphereOptions,
  hollowSphereMesh,
  type SheetOptions,
  sheetMesh,
  type TubeOptions,
  tubeMesh,
} from './mesh/surface-generators.ts';
export type { DisplayMesh, Embedding, Mesh, MeshGroup, TetrahedralMesh, TriangleMesh, Vector3 } from './mesh/types.ts';
export { type Recovery, type RecoveryOptions, recoverRestShape } from './recovery/recover.ts';
export type { Stats } from './simulation/protocol.ts';
export type { ElementStates } from './simulation/reports.ts';
export {
  Attachment,
  Blade,
  Collider,
  DeformableBody,
  Disabled,
  HapticProbe,
  Joint,
  Membrane,
  Needle,
  NodeTargets,
  Sensor,
  Strand,
  Target,
  Transform,
} from './world/components.ts';
export type * from './world/descriptions.ts';
export type { WorldEvents } from './world/events.ts';
export type { ContactPoint, Contacts } from './world/queries/contacts.ts';
export type { Energy } from './world/queries/energy.ts';
export type {
  BulkField,
  Display,
  Interpolated,
  PartialReading,
  Reading,
  ReadOptions,
} from './world/queries/reading.ts';
export type { Hit, QueryOptions } from './world/queries/spatial.ts';
export {
  type AttachmentReport,
  AttachmentState,
  BodyState,
  type JointReport,
  JointState,
  type NeedleReport,
  NeedleState,
  type State,
} from './world/states.ts';
