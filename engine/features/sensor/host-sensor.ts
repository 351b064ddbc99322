import type { Geometry } from '../../bodies/body.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { type Frame, placeFrame, placePoints } from '../../bodies/pose.ts';
import { geometryOf } from '../../bodies/shape.ts';
import type { Input } from '../../check.ts';
import { boundsOf, isClosed } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { readFields } from '../../world/fields.ts';
import type { Dependant, EntityRecord, Finder } from '../../world/lifecycle/record.ts';
import { areNear } from '../../world/overlap/bounds.ts';
import { parsePose } from '../../world/parse/controls.ts';
import { parseShape } from '../rigid/parse.ts';
import { SENSOR_FIELDS } from './description.ts';

/** An entity's sensor. It works on the host, from each finished step. */
export class HostSensor implements Dependant {
  readonly part = 'sensor';
  readonly on?: EntityRecord;
  readonly #geometry: Geometry;
  readonly #frame: Frame;
  readonly #mask: number;

  constructor(
    readonly owner: EntityRecord,
    entity: Input,
    find: Finder,
  ) {
    const { shape, on, collisionMask } = readFields(entity.member('sensor'), SENSOR_FIELDS);
    const pose = parsePose(entity.member('transform').or({}));
    const geometry = geometryOf(parseShape(shape, pose), pose.scale);
    for (const part of geometry.parts) if (part.triangles.length > 0 && isClosed(part.triangles)) part.fill = 'inside';
    this.#geometry = geometry;
    this.#frame = pose;
    this.#mask = collisionMask;
    this.on = on.optional(find);
    if (this.on?.hostBody?.made.soft) on.fail('must be a collider; a soft body has no frame to carry it');
  }

  /** The moving bodies that are in it, wholly or partly. */
  sense(records: Iterable<EntityRecord>): EntityRecord[] {
    const carrier = this.on?.hostBody;
    if (carrier && !carrier.isSimulated) return [];
    const { position, rotation } = carrier ? placeFrame(this.#frame, carrier.frame) : this.#frame;
    const placed = { ...this.#geometry, positions: placePoints(this.#geometry.positions, { position, rotation }) };
    const { low: min, high: max } = boundsOf(placed.positions);
    const margin = placed.fill === 'behind' ? Infinity : placed.thickness;
    const found: EntityRecord[] = [];
    for (const record of records) {
      const { hostBody } = record;
      if (!hostBody?.isSimulated || !hostBody.body.nodes || hostBody === carrier) continue;
      if (!(hostBody.controls.parameters.group & this.#mask) || !areNear({ min, max }, hostBody.bounds, margin))
        continue;
      const { surface } = hostBody;
      // One vertex settles most cases, and needs none of the full test's memory.
      if (findOverlap(placed, nearestVertex(surface, min, max)) || findOverlap(placed, surface)) found.push(record);
    }
    return found;
  }
}

const NONE = new Uint32Array();

/** The vertex that is nearest to the middle of a box, as a sphere of next to no size. */
function nearestVertex({ positions }: Geometry, min: Vector3, max: Vector3): Geometry {
  let [nearest, least] = [0, Infinity];
  for (let at = 0; at < positions.length; at += 3) {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) square += (positions[at + axis] - (min[axis] + max[axis]) / 2) ** 2;
    if (square >= least) continue;
    nearest = at;
    least = square;
  }
  return {
    positions: positions.slice(nearest, nearest + 3),
    edges: NONE,
    triangles: NONE,
    fill: 'none',
    thickness: 1e-12,
  };
}
