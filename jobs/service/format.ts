/** The version of everything stored: records, the service's own queue entries, and the layout of storage. */
export const FORMAT = 1;
