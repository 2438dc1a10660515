/** The service cannot take a sound request now. Unlike after a `JobError`, the same request may succeed later. */
export class ServiceError extends Error {
  override readonly name = 'ServiceError';

  constructor(
    readonly code: 'queue-full' | 'storage-full' | 'storage-unavailable' | 'queue-unavailable' | 'shutting-down',
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
