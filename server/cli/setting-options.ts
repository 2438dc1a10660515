import { SETTINGS, type Setting, type SettingCommand } from '../settings.js';
import type { Option } from './command.js';

function optionOf({ flag, type, default: fallback, description }: Setting): Option {
  const isShown = typeof fallback === 'number' || typeof fallback === 'string';
  const choices = type.placeholder?.includes('|') ? type.placeholder.replaceAll('|', ', ') : undefined;
  return {
    name: flag,
    value: choices ? 'NAME' : type.placeholder,
    description: `${description}${choices ? ` One of ${choices}.` : ''}${isShown ? ` (${fallback})` : ''}`,
  };
}

export const settingOptions = (command: SettingCommand): Option[] =>
  SETTINGS.filter(({ commands }) => commands.includes(command)).map(optionOf);

export const namedSettingOptions = (...flags: string[]): Option[] =>
  SETTINGS.filter(({ flag }) => flags.includes(flag)).map(optionOf);
