import type { Entity } from '../engine/ecs/ecsy.ts';
import type { Hand } from './hand.ts';

export interface VREvents {
  enter: { session: XRSession; api: 'webgl' | 'webgpu' };
  leave: Record<string, never>;
  /** `message`, `isAvailable` or `isPresenting` has changed. */
  message: { text: string };
  /** A probe has been spawned, and may be drawn. It is removed with its controller or hand. */
  probe: { hand: Hand; entity: Entity };
  grab: { hand: Hand; entity: Entity };
  release: { hand: Hand; entity: Entity };
}
