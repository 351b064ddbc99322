import { Input } from '../engine/check.ts';
import { Emitter } from '../engine/emitter.ts';
import { StaleError } from '../engine/errors.ts';
import type { World } from '../engine/facade/world.ts';
import { createButton } from './button.ts';
import { askForMotion, isPolyfill, shareCanvas } from './cardboard.ts';
import type { VREvents } from './events.ts';
import { type Hand, TrackedHand } from './hand.ts';
import { checkRenderer, parseOptions, type Settings, type VROptions, type XRRenderer } from './options.ts';
import { roomOf, takeSample } from './sample.ts';
import { explainRefusal, findSystem, offersWebGpu } from './system.ts';

const FEATURES = ['local-floor', 'hand-tracking', 'layers'];
const NO_WEBGPU = 'This headset cannot be drawn with WebGPU. Switch to WebGL, and try again.';

/** Looks for a headset. If there is none it still resolves, and `message` says why. */
export async function createVR(world: World, options: VROptions): Promise<VR> {
  if (typeof world?.advance !== 'function') new Input(world, 'createVR', 'world').expected('a world from createWorld');
  const vr = new VR(world, parseOptions(options));
  await vr.refresh();
  return vr;
}

interface Presentation {
  session: XRSession;
  renderer: XRRenderer;
  /** The one that was set for the session, if any. */
  budget?: number;
  space?: XRReferenceSpace;
  lastFrame?: { time: number; step: number };
}

/** A world's way into VR, and the player's hands in it. `createVR` makes one. */
export class VR {
  readonly #world: World;
  readonly #settings: Settings;
  readonly #hands: Record<Hand['side'], TrackedHand>;
  readonly #events = new Emitter<VREvents>(['enter', 'leave', 'message', 'probe', 'grab', 'release']);
  #system?: XRSystem;
  #isAvailable = false;
  #message = '';
  #entering?: Promise<boolean>;
  #presentation?: Presentation;
  #isDisposed = false;

  /** @internal */
  constructor(world: World, settings: Settings) {
    this.#world = world;
    this.#settings = settings;
    const handFor = (side: Hand['side']): TrackedHand => new TrackedHand(side, world, settings, this.#events);
    this.#hands = { left: handFor('left'), right: handFor('right') };
  }

  get hands(): Readonly<Record<Hand['side'], Hand>> {
    return this.#hands;
  }

  /** Whether there is a headset to enter. */
  get isAvailable(): boolean {
    return this.#isAvailable;
  }

  get isPresenting(): boolean {
    return this.#presentation !== undefined;
  }

  get session(): XRSession | undefined {
    return this.#presentation?.session;
  }

  /** Why VR is not available or did not start, in words for the player. It is empty while all is well. */
  get message(): string {
    return this.#message;
  }

  /** Looks for a headset again. That happens by itself when the browser says that one has come or gone. */
  readonly refresh = async (): Promise<void> => {
    const { renderer, cardboard } = this.#settings;
    const { system, problem } = await findSystem(cardboard);
    if (this.#isDisposed) return;
    this.#system = system;
    system?.addEventListener?.('devicechange', this.refresh);
    const lacksWebGpu = typeof renderer !== 'function' && isWebGpu(renderer) && !offersWebGpu();
    this.#isAvailable = !problem && !lacksWebGpu;
    this.#say(problem ?? (lacksWebGpu ? NO_WEBGPU : ''));
  };

  /** Call it from a click. It resolves to whether a session runs; if none does, `message` says why. */
  enter(): Promise<boolean> {
    if (this.#isDisposed) throw new StaleError('the VR object has been disposed');
    if (this.#presentation || !this.#isAvailable) return Promise.resolve(this.isPresenting);
    this.#entering ??= this.#start().finally(() => {
      this.#entering = undefined;
    });
    return this.#entering;
  }

  async leave(): Promise<void> {
    await this.#entering;
    // It refuses if the player has just ended it.
    await this.session?.end().catch(() => {});
    this.#finish();
  }

  /** Once in each frame, before the world advances. Outside a session there is no frame, and it does nothing. */
  update(frame?: XRFrame | null): void {
    const presentation = this.#presentation;
    const space = presentation?.renderer.xr.getReferenceSpace();
    if (!frame || !presentation || !space) return;
    if (space !== presentation.space) {
      presentation.space?.removeEventListener?.('reset', this.#interrupt);
      space.addEventListener?.('reset', this.#interrupt);
      presentation.space = space;
    }
    const now = { time: frame.predictedDisplayTime || performance.now(), step: this.#world.stats.step };
    const last = presentation.lastFrame ?? now;
    const elapsed = {
      real: Math.max(now.time - last.time, 0) / 1000,
      simulated: Math.max(now.step - last.step, 0) * this.#world.timeStep,
    };
    presentation.lastFrame = now;

    const { origin, probes } = this.#settings;
    const room = roomOf(origin?.matrixWorld.elements);
    const sources = Array.from(presentation.session.inputSources).filter(
      ({ targetRayMode, hand }) => hand || targetRayMode === 'tracked-pointer',
    );
    for (const hand of Object.values(this.#hands)) {
      const source = sources.find(({ handedness }) => handedness === hand.side);
      hand.connect(source);
      hand.update(source && takeSample(source, frame, space, room, probes?.fingers ?? []), elapsed, room.scale);
    }
  }

  /** Returns the function that stops listening. */
  on<Name extends keyof VREvents>(name: Name, listener: (event: VREvents[Name]) => void): () => void {
    return this.#events.on(name, listener);
  }

  /** A button that enters and leaves, with `message` beside it. Add it to the page, and style `.palpate-vr`. */
  createButton(): HTMLElement {
    return createButton(this);
  }

  /** Leaves, and stops listening to the browser. */
  async dispose(): Promise<void> {
    this.#isDisposed = true;
    this.#isAvailable = false;
    this.#system?.removeEventListener?.('devicechange', this.refresh);
    await this.leave();
    this.#say('');
  }

  async #start(): Promise<boolean> {
    const { renderer: given, timeBudget } = this.#settings;
    const system = this.#system as XRSystem;
    const asksForWebGpu = offersWebGpu() && (typeof given === 'function' || isWebGpu(given));
    const optionalFeatures = asksForWebGpu ? [...FEATURES, 'webgpu'] : FEATURES;
    let session: XRSession | undefined;
    let api: 'webgl' | 'webgpu';
    let renderer: XRRenderer;
    let hasEnded = false;
    try {
      if (isPolyfill(system)) await askForMotion();
      session = await system.requestSession('immersive-vr', { optionalFeatures });
      session.addEventListener('end', () => {
        hasEnded = true;
        if (this.session === session) this.#finish();
      });
      const features = session.enabledFeatures;
      api = features?.includes('webgpu') ? 'webgpu' : 'webgl';
      renderer = checkRenderer(
        new Input(typeof given === 'function' ? await given(api) : given, 'createVR', 'renderer'),
      );
      if (isWebGpu(renderer) && api === 'webgl') return await this.#giveUp(session, NO_WEBGPU);
      if (features?.includes('local-floor') === false) renderer.xr.setReferenceSpaceType?.('local');
      renderer.xr.enabled = true;
      await renderer.xr.setSession(session);
      if (hasEnded) return await this.#giveUp(undefined, 'The VR session ended as it began.');
      if (isPolyfill(system)) shareCanvas(session, renderer);
      const budget = timeBudget !== false && this.#world.timeBudget === undefined ? timeBudget : undefined;
      if (budget) this.#world.setTimeBudget(budget);
      this.#presentation = { session, renderer, budget };
    } catch (error) {
      return this.#giveUp(session, explainRefusal(error));
    }
    this.#say('');
    this.#events.emit('enter', { session, api });
    return true;
  }

  async #giveUp(session: XRSession | undefined, message: string): Promise<false> {
    await session?.end().catch(() => {});
    this.#say(message);
    return false;
  }

  #finish(): void {
    const presentation = this.#presentation;
    if (!presentation) return;
    this.#presentation = undefined;
    for (const hand of Object.values(this.#hands)) hand.disconnect();
    try {
      if (presentation.budget && this.#world.timeBudget === presentation.budget) this.#world.setTimeBudget(undefined);
    } catch (error) {
      // The world may have been disposed first.
      if (!(error instanceof StaleError)) throw error;
    }
    this.#say('');
    this.#events.emit('leave', {});
  }

  #say(text: string): void {
    this.#message = text;
    this.#events.emit('message', { text });
  }

  readonly #interrupt = (): void => {
    for (const hand of Object.values(this.#hands)) hand.interrupt();
  };
}

function isWebGpu({ backend }: XRRenderer): boolean {
  return (backend as { isWebGPUBackend?: boolean } | undefined)?.isWebGPUBackend === true;
}
