import type { Body } from '../../bodies/body.ts';
import type { Frame, Pose } from '../../bodies/pose.ts';
import type { RestShape } from '../../bodies/rest-shape.ts';
import type { Input } from '../../check.ts';
import type { Blends } from '../../mesh/embedding.ts';
import type { SurfaceHit } from '../../mesh/queries.ts';
import type { Skin } from '../../mesh/skin.ts';
import type { Tube } from '../../mesh/tube.ts';
import type { CheckedMesh } from './mesh.ts';
import type { NodeSpaces } from './region.ts';

export interface ParsedBody {
  /** At rest. */
  body: Body;
  pose: Pose;
  motion: 'static' | 'dynamic' | 'driven' | 'soft';
  /** For each of the caller's nodes, its index in the body. */
  nodeIndices: Uint32Array;
  /** Of a body that moves as a whole: its centre of mass and principal axes, in its own frame. */
  principal?: Frame;
  soft?: ParsedSoftBody;
  /** Of a body that a feature has changed from what its description says, as a cut does. */
  remake?: Remake;
}

/** A body whose nodes are the caller's, and move each on its own. */
export interface ParsedSoftBody {
  shape: RestShape;
  /** As the caller gave and numbered them. */
  mesh: CheckedMesh;
  spaces: Omit<NodeSpaces, 'world'>;
  pins: Uint32Array;
  /** Whether its contact surface rides in it, and so may reach beyond its nodes. */
  isEmbedded: boolean;
  /** Whether it starts in its rest shape. */
  isUndeformed: boolean;
  /** What draws it, with its own display mesh or with another. It is made when it is first asked for. */
  skin(displayMesh?: Input): Skin | Tube;
  hasDisplayMesh: boolean;
  /** Whether one of the caller's nodes still has material after cuts. Default: all do. */
  hasMaterial?(node: number): boolean;
  /** The nodes and weights for points of its contact surface, if its mesh cannot tell. */
  blendsAt?(hits: SurfaceHit[]): Blends;
}

/** What a rebuilt body keeps from the old one, in place of its description. */
export interface Inherited {
  frame?: Frame;
  pins?: Uint32Array;
  /** In the caller's order. */
  positions?: Float64Array;
  remake?: Remake;
}

/** Makes the changed body from the one that the description gives. `input` is the body's part of that description. */
export type Remake = (described: ParsedBody, input: Input, inherited: Inherited) => ParsedBody;

/** f32 could not resolve a narrower gap, and a wider one would put each primitive in contact with hundreds. */
export function checkGap(gap: Input, natural: number): void {
  if (gap.given)
    gap.number({ least: Number((natural / 100).toPrecision(1)), most: Number((50 * natural).toPrecision(1)) });
}
