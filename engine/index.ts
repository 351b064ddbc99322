/**
 * Worlds, bodies, meshes and files. Units are SI, y is up, and quaternions are `[x, y, z, w]`.
 *
 * @module palpate
 */

export type { Frame as Pose, Quaternion } from './bodies/pose.ts';
export type { BackendKind } from './compute/backend.ts';
export { GpuSkin, type GpuSkinOptions, type SkinBuffers } from './drawing/gpu-skin.ts';
export { Component, type Entity, Not, System, TagComponent, Types } from './ecs/ecsy.ts';
export { Priority } from './ecs/priority.ts';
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
export type * from './facade/descriptions.ts';
export type { World } from './facade/world.ts';
export {
  Attachment,
  type AttachmentDescription,
  type AttachmentReport,
  AttachmentState,
  type Nearness,
  type NodeSelection,
} from './features/attachment/description.ts';
export { Blade, type BladeDescription, type Piece } from './features/cutting/description.ts';
export {
  Joint,
  type JointDescription,
  type JointPatch,
  type JointReport,
  JointState,
} from './features/joint/description.ts';
export type { JointType } from './features/joint/joint.ts';
export {
  type AirDescription,
  Membrane,
  type MembraneDescription,
  type MembraneMaterialDescription,
  type PressureDescription,
} from './features/membrane/description.ts';
export type { MembraneModel } from './features/membrane/material.ts';
export { Needle, type NeedleDescription, type NeedleReport, NeedleState } from './features/needle/description.ts';
export {
  Collider,
  type ColliderDescription,
  HapticProbe,
  type HapticProbeDescription,
  type PartShapeDescription,
  type ShapeDescription,
  Target,
} from './features/rigid/description.ts';
export { Sensor, type SensorDescription } from './features/sensor/description.ts';
export { DeformableBody, type DeformableBodyDescription } from './features/solid/description.ts';
export { Strand, type StrandDescription, type StrandMaterialDescription } from './features/strand/description.ts';
export { NodeTargets, type NodeTargetsDescription } from './features/targets/description.ts';
export { type LoadMeshOptions, loadMesh, type Units } from './io/load-mesh.ts';
export { loadScene } from './io/load-scene.ts';
export type { Scene, SceneEntity } from './io/scene.ts';
export type { FileSource, FileSources } from './io/source.ts';
export { spawnScene } from './io/spawn-scene.ts';
export type * from './materials/descriptions.ts';
export type { MaterialModel } from './materials/models.ts';
export { MATERIAL_PRESETS, type MaterialPreset, type PresetMaterial } from './materials/presets.ts';
export type { TearingDescription } from './materials/tearing.ts';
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
export { Disabled, Transform } from './world/components.ts';
export type * from './world/descriptions.ts';
export type { CutResult, TopologyChange, WorldEvents } from './world/events.ts';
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
export type { ElementStates } from './world/queries/stress.ts';
export { BodyState, type State } from './world/states.ts';
