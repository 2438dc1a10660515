/** A wrong flag or variable, or a combination that cannot be served. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}

export interface SettingType {
  /** Stands for the value in help text. A switch has none. */
  placeholder?: string;
  /** Completes "… must be". */
  expected: string;
  /** Undefined if the text is not such a value. */
  parse(text: string): unknown;
}

export const text = (placeholder: string): SettingType => ({
  placeholder,
  expected: 'some text',
  parse: (written) => written || undefined,
});

export const toggle: SettingType = {
  expected: 'true or false',
  parse: (written) =>
    /^(true|1|yes|on)$/i.test(written) ? true : /^(false|0|no|off)$/i.test(written) ? false : undefined,
};

export const choice = (...choices: string[]): SettingType => ({
  placeholder: choices.join('|'),
  expected: `one of ${choices.join(', ')}`,
  parse: (written) => choices.find((one) => one.toLowerCase() === written.toLowerCase()),
});

export const count = (least: number, most = Infinity): SettingType => ({
  placeholder: 'N',
  expected: most < Infinity ? `a whole number from ${least} to ${most}` : `a whole number of at least ${least}`,
  parse(written) {
    const value = written.trim() === '' ? NaN : Number(written);
    return Number.isSafeInteger(value) && value >= least && value <= most ? value : undefined;
  },
});

export const seconds: SettingType = {
  placeholder: 'SECONDS',
  expected: 'a number of seconds',
  parse: (written) => (/^\d+(\.\d+)?$/.test(written) ? Number(written) : undefined),
};

export const bytes: SettingType = {
  placeholder: 'SIZE',
  expected: 'a size, such as 500000, 200MB or 2GiB',
  parse(written) {
    const [, amount, unit = '', binary] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?$/i.exec(written) ?? [];
    if (amount === undefined) return undefined;
    return Math.round(Number(amount) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g', 't'].indexOf(unit.toLowerCase()));
  },
};

export const url = (...schemes: string[]): SettingType => ({
  placeholder: 'URL',
  expected: `a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`,
  parse: (written) =>
    URL.canParse(written) && schemes.some((scheme) => written.startsWith(`${scheme}://`)) ? written : undefined,
});

export const adapters: SettingType = {
  placeholder: 'NAME,…',
  expected: 'indices or names of adapters, with commas between them',
  parse(written) {
    // A name may have a comma in its brackets.
    const entries = written.split(/,(?![^(]*\))/).map((entry) => entry.trim());
    return entries.every(Boolean) ? entries : undefined;
  },
};

export const hosts: SettingType = {
  placeholder: 'HOST,…',
  expected: 'host names, addresses or CIDR ranges, with commas between them and no scheme',
  parse(written) {
    const entries = written.split(/[,\s]+/).filter(Boolean);
    return entries.every((entry) => /^[\w.:*[\]-]+(\/\d{1,3})?$/.test(entry)) ? entries : undefined;
  },
};

/** Spells an origin as browsers send it: in lower case, with no default port and no slash. */
function originOf(written: string): string | undefined {
  if (written === '*') return written;
  if (!/^[a-z][\w+.-]*:\/\/[^/?#@*]+\/?$/i.test(written) || !URL.canParse(written)) return undefined;
  const { protocol, host } = new URL(written);
  return `${protocol}//${host}`;
}

export const origins: SettingType = {
  placeholder: 'ORIGIN,…',
  expected: 'origins such as https://shop.example, with a scheme and no path and with commas between them, or *',
  parse(written) {
    const entries = written
      .split(/[,\s]+/)
      .filter(Boolean)
      .map(originOf);
    return entries.includes(undefined) ? undefined : entries;
  },
};
