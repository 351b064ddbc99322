import type { Object3D } from 'three';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import type { Gpu } from './renderer.ts';

/** What one `sync` gives every view. */
export interface Drawing {
  gpu?: Gpu;
  /** On that device. It is made when it is first asked for. */
  encoder(): GPUCommandEncoder;
}

/** Keeps an object in step with a body. */
export interface View {
  readonly object: Object3D;
  /** `hasMoved` is false while the body is where it was last drawn. */
  draw(record: BodyRecord, hasMoved: boolean, drawing: Drawing): void;
  release(): void;
}
