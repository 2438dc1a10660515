/**
 * The version of everything stored: records, the service's own queue entries, and the layout of storage.
 *
 * 1. Every job's `document` is the whole parsed job.
 * 2. A job of a batch has only its own fields there, and its record names the `defaults` and `sharedFiles` of the batch.
 *
 * What format 1 stored is valid in format 2, so migrating only raises the number. That keeps an older release, which
 * would misread the new records, from starting on the same data.
 */
export const FORMAT = 2;

export const isReadableFormat = (format: unknown): boolean => format === 1 || format === FORMAT;
