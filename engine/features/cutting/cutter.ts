import { Input } from '../../check.ts';
import { type Entity, labelOf } from '../../ecs/ecsy.ts';
import { cutAlong, removeBall } from '../../mesh/cutting/cut.ts';
import { Knife } from '../../mesh/cutting/knife.ts';
import { parsePositions, parseTriangles } from '../../mesh/input.ts';
import type { Bounds } from '../../mesh/topology.ts';
import { plusScaled } from '../../mesh/vectors.ts';
import type { CutResult, Events } from '../../world/events.ts';
import type { Handles } from '../../world/handles.ts';
import type { BodyRecord } from '../../world/lifecycle/record.ts';
import { areNear } from '../../world/overlap/bounds.ts';
import { PLACES } from '../../world/parse/controls.ts';
import type { Piece } from './description.ts';
import { isCuttable, type Operation, operate, unchanged } from './operation.ts';
import { piecesOf } from './pieces.ts';
import { splitBody } from './split.ts';

/**
 * Checks what users ask to be done to a body's material, and returns the task that does it once no step is running.
 * `World` documents each.
 */
export class Cutter {
  constructor(
    readonly handles: Handles,
    readonly events: Events,
  ) {}

  cut(entity: Entity, surface: unknown): () => CutResult {
    this.#bodyOf(entity, 'cut');
    const input = new Input(surface, labelOf(entity), 'surface');
    input.member('positions').numbers(PLACES);
    const positions = parsePositions(input.member('positions'));
    const knife = new Knife({ positions, triangles: parseTriangles(input, positions) });
    return () => this.#apply(entity, 'cut', knife.bounds, (mesh, ...rest) => cutAlong(mesh, knife, ...rest));
  }

  ablate(entity: Entity, center: unknown, radius: unknown): () => CutResult {
    this.#bodyOf(entity, 'ablate');
    const point = new Input(center, labelOf(entity), 'center').vector(PLACES);
    const reach = new Input(radius, labelOf(entity), 'radius').number({ least: 0, most: PLACES.most });
    const bounds = { low: plusScaled(point, [1, 1, 1], -reach), high: plusScaled(point, [1, 1, 1], reach) };
    return () => this.#apply(entity, 'ablation', bounds, (mesh, ...rest) => removeBall(mesh, point, reach, ...rest));
  }

  split(entity: Entity, create: (name: string) => Entity): () => Entity[] {
    this.#bodyOf(entity, 'split');
    return () => {
      this.handles.reconciler.conclude();
      const parts = splitBody(this.handles.reconciler, this.#bodyOf(entity, 'split'), create);
      if (parts.length === 0) return parts;
      this.events.add('topologyChange', {
        entity,
        cause: 'split',
        nodeParents: new Uint32Array(),
        pieceCount: 1,
        newEntities: [...parts],
      });
      this.events.emit();
      return parts;
    };
  }

  pieces(entity: Entity): Piece[] {
    return piecesOf(this.#bodyOf(entity, 'pieces').hostBody);
  }

  #apply(entity: Entity, cause: 'cut' | 'ablation', { low, high }: Bounds, operation: Operation): CutResult {
    const { reconciler } = this.handles;
    reconciler.conclude();
    const record = this.#bodyOf(entity, cause);
    const isNear = areNear({ min: low, max: high }, record.hostBody.state.bounds);
    const result = isNear ? operate(reconciler.store, record, operation, this.events, { cause }) : undefined;
    const answer = result ?? unchanged(record);
    this.events.emit();
    return answer;
  }

  #bodyOf(entity: Entity, call: string): BodyRecord {
    const record = this.handles.bodyOf(entity);
    const { label } = record;
    return isCuttable(record) ? record : new Input(undefined, label, call).fail('needs a deformableBody or a membrane');
  }
}
