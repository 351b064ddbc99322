import type { CutMesh } from '../../mesh/cutting/cut-mesh.ts';
import type { Outside } from '../../mesh/cutting/outside.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { ParsedBody, ParsedSoftBody } from '../../world/parse/body.ts';
import type { CutShape } from './shape.ts';

/** The state of a cut body. Its successor takes over the mesh, and mutates it. */
export interface Cuts {
  mesh: CutMesh;
  /** The body as its description has it. */
  whole: ParsedBody & { soft: ParsedSoftBody };
  shape: CutShape;
  outside: Outside;
  /** What a solid gives each node, in the engine's order. */
  solidMasses?: Float64Array;
}

export type CutBody = ParsedBody & { soft: ParsedSoftBody; cuts: Cuts };

/** Undefined until the body is cut. New nodes follow the caller's. */
export function cutsOf(hostBody: HostBody | undefined): Cuts | undefined {
  return (hostBody?.made as Partial<CutBody> | undefined)?.cuts;
}

export function softOf({ made }: HostBody): ParsedSoftBody {
  return made.soft as ParsedSoftBody;
}
