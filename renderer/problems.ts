/** Something that was left out or degraded. The picture is still delivered, unless the job is `strict`. */
export interface Warning {
  /** Stable and kebab-case, such as `missing-texture`. */
  code: string;
  message: string;
}

export type Warn = (code: string, message: string) => void;

/** A fault in the job or its files. Trying again cannot help, so the service answers 4xx and does not retry. */
export class JobError extends Error {
  override readonly name = 'JobError';

  /**
   * @param code Stable and kebab-case, such as `invalid-job`, `invalid-model`, `missing-file` or `limit-exceeded`.
   * @param pointer JSON pointer to the job field at fault.
   */
  constructor(
    readonly code: string,
    message: string,
    readonly pointer?: string,
  ) {
    super(message);
  }
}

/** A fault of the machine. The renderer that threw it is unusable; the job may succeed on a new one. */
export class DeviceError extends Error {
  override readonly name = 'DeviceError';

  constructor(
    readonly code: 'no-adapter' | 'software-adapter' | 'device-lost' | 'gpu-error',
    message: string,
  ) {
    super(message);
  }
}

/** Thrown by a render whose `shouldStop` hook answered true. The renderer stays usable. */
export class RenderStopped extends Error {
  override readonly name = 'RenderStopped';

  constructor() {
    super('The render was stopped.');
  }
}
