// Animation is a pure function of time, layered as in Blender's non-linear editor: clips, curves, tracks of strips, and
// then drivers. A moment costs one sample of each animated property, and the job's state is copied only along the paths
// that change.
import type { Path } from '../../document/schema-node.js';
import type { Animation, CurveSettings } from '../../document/schema/animation.js';
import type { State } from '../pose/state.js';
import { OPEN_SPAN, type Channel } from './action.js';
import type { ClipLibrary } from './clips.js';
import { curveChannel } from './curves.js';
import { Draft } from './draft.js';
import { compileDrivers, runDriver, type Driver } from './drivers.js';
import { momentAt } from './moments.js';
import type { Paths } from './paths.js';
import { write, type Property } from './property.js';
import { compileTracks } from './strips.js';
import { lengthOf, playTrack, type Track } from './tracks.js';

const NO_ANIMATION: Animation = { curves: [], actions: {}, tracks: [], drivers: [] };

/** Whether a property can change where things are. */
const shapesTheScene = ({ keys }: Property): boolean =>
  keys[0] === 'models'
    ? keys[2] === 'nodes'
    : ['objects', 'particles', 'volumes', 'traits'].includes(keys[1] as string);

/** Sets properties as a pure function of time: clips, then curves, then tracks, then drivers. */
export class Animator {
  /** Everything that it sets. */
  readonly properties: Property[];
  private readonly channels: Channel[];
  private readonly tracks: Track[];
  private readonly drivers: Driver[];

  /**
   * Throws `JobError`.
   * @param models Absent at submission. `playing` is the clip of each object that plays one by default.
   */
  constructor(
    private readonly rest: State,
    paths: Paths,
    models?: { clips: ClipLibrary; playing: Map<number, number> },
  ) {
    const { job } = rest;
    const animation = job.animation ?? NO_ANIMATION;
    const channelOf = (curve: CurveSettings, place: Path): Channel =>
      curveChannel(curve, paths.resolve(curve.path, [...place, 'path']), place, (time) => momentAt(job, time).frame);
    const curves = animation.curves.map((curve, i) => channelOf(curve, ['animation', 'curves', i]));
    this.tracks = compileTracks(animation, { rest, paths, clips: models?.clips, channelOf });
    const inStrips = this.tracks.flat().flatMap(({ action }) => action.channels);

    // An object whose clips are in strips no longer plays its first clip, unless the job gives `clip`.
    const playedByStrips = new Set(inStrips.filter((channel) => channel.rest).map(({ property }) => property.keys[1]));
    const clips = [...(models?.playing ?? [])]
      .filter(([object]) => !playedByStrips.has(object) || (job.objects[object].clip ?? job.clip) !== undefined)
      .flatMap(([object, clip]) => models!.clips.action(rest.models[object], clip, object).channels);
    this.channels = [...clips, ...curves];

    const keyed = [...this.channels, ...inStrips].map(({ property }) => property);
    this.drivers = compileDrivers(animation.drivers, paths, rest, keyed);
    this.properties = [...keyed, ...this.drivers.map(({ property }) => property)];
  }

  at(time: number): Draft<State> {
    const draft = new Draft(this.rest);
    for (const { property, sample } of this.channels) write(property, draft, sample(time));
    for (const track of this.tracks) playTrack(track, draft, time);
    const moment = momentAt(this.rest.job, time);
    for (const driver of this.drivers) runDriver(driver, draft, moment);
    return draft;
  }

  /** For framing: how long each movement takes to show its whole extent, and the times of its keys. */
  extent(): { spans: number[]; keyTimes: number[] } {
    const driven = this.drivers.some(({ property }) => shapesTheScene(property));
    const matters = ({ property }: Channel): boolean => driven || shapesTheScene(property);
    const spanOf = ({ end, endless, keyTimes }: Channel): number =>
      keyTimes.reduce((latest, time) => Math.max(latest, time), Math.max(end, endless ? OPEN_SPAN : 0));
    const channels = this.channels.filter(matters);
    const strips = this.tracks.flat().filter(({ action }) => action.channels.some(matters));
    const stripSpans = strips.map((strip) => {
      const once = (strip.action.duration || OPEN_SPAN) / Math.abs(strip.speed);
      return Math.max(0, strip.offset) + Math.min(strip.fadeIn + once, lengthOf(strip));
    });
    const stripKeys = strips.flatMap(({ action, offset, speed }) =>
      action.channels.flatMap(({ keyTimes }) =>
        keyTimes.map((time) => offset + (speed > 0 ? time : time - action.duration) / speed),
      ),
    );
    const readsTime = this.drivers.some(({ formula }) =>
      formula.reads.some(([name]) => name === 'time' || name === 'frame'),
    );
    return {
      spans: [...channels.map(spanOf), ...stripSpans, ...(driven && readsTime ? [OPEN_SPAN] : [])],
      keyTimes: [...channels.flatMap(({ keyTimes }) => keyTimes), ...stripKeys],
    };
  }
}
