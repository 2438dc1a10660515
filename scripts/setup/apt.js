// Installs system packages with apt on Debian and Ubuntu. Elsewhere it says what to type.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import readline from 'node:readline/promises';
import { findProgram, run } from './commands.js';

const OTHER_MANAGERS = { dnf: 'sudo dnf install', pacman: 'sudo pacman -S --needed', brew: 'brew install' };
const BACKPORTS_FILE = '/etc/apt/sources.list.d/firstlight-backports.sources';

function osRelease(key) {
  const text = fs.existsSync('/etc/os-release') ? fs.readFileSync('/etc/os-release', 'utf8') : '';
  return text.match(new RegExp(`^${key}="?([^"\\n]*)`, 'm'))?.[1];
}

function commandsElsewhere(needs) {
  const present = Object.keys(OTHER_MANAGERS).filter((manager) => findProgram(manager));
  const commands = (present.length > 0 ? present : Object.keys(OTHER_MANAGERS)).flatMap((manager) => {
    const packages = needs.flatMap((need) => need.packages[manager] ?? []);
    return packages.length > 0 ? `  ${OTHER_MANAGERS[manager]} ${packages.join(' ')}` : [];
  });
  return ['Install them, then run this again:', ...commands, ...needs.flatMap((need) => need.hint ?? [])].join('\n');
}

async function confirmSudo() {
  const again = 'Run "npm run setup" as root, or allow sudo with "npm run setup -- --yes".';
  if (!process.stdin.isTTY) throw new Error(`There is no terminal on which to ask about sudo. ${again}`);
  const terminal = readline.createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Use sudo for this? [y/N] ');
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error(`Nothing was installed. ${again}`);
}

function asRoot(args, input = '') {
  const command = [...(process.getuid?.() === 0 ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive', ...args];
  run(command[0], command.slice(1), { input, stdio: ['pipe', 'inherit', 'inherit'] });
}

function updateLists() {
  try {
    asRoot(['apt-get', 'update', '-qq']);
  } catch {
    console.warn('Some apt sources did not answer. Going on with the others.');
  }
}

/** The address from which this machine already takes a suite of Debian itself. */
function mirrorOf(codename) {
  const query = ['indextargets', '--format', '$(REPO_URI)', `Codename: ${codename}`];
  const ask = (origin) => execFileSync('apt-get', [...query, `Origin: ${origin}`], { encoding: 'utf8' }).split('\n')[0];
  return ask('Debian') || ask('Debian Backports');
}

function enableBackports(codename) {
  if (mirrorOf(`${codename}-backports`)) return;
  const mirror = mirrorOf(codename);
  if (!mirror) throw new Error(`No apt source offers Debian ${codename}. Add ${codename}-backports by hand.`);
  const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
  const source = `Types: deb\nURIs: ${mirror}\nSuites: ${codename}-backports\nComponents: main\nSigned-By: ${keyring}\n`;
  asRoot(['tee', BACKPORTS_FILE], source);
  updateLists();
}

function installCommands(needs, codename) {
  const packagesOf = (need) => ((osRelease('ID') === 'ubuntu' && need.aptOnUbuntu) || need.packages.apt).split(' ');
  const command = (chosen, ...options) =>
    chosen.length > 0
      ? [['apt-get', 'install', '-y', '--no-install-recommends', ...options, ...chosen.flatMap(packagesOf)]]
      : [];
  const backported = needs.filter((need) => need.backportsOn && need.backportsOn === codename);
  const ordinary = needs.filter((need) => !backported.includes(need));
  // Backports go last, so that as little as possible has to follow them.
  return [...command(ordinary), ...command(backported, '-t', `${codename}-backports`)];
}

/** Once Mesa is from backports, a package that shares its libraries can be installed only with backports too. */
function madeSatisfiable(command, codename) {
  /** @type {(words: string[]) => boolean} */
  const isSatisfiable = ([program, ...args]) =>
    spawnSync(program, [...args, '--simulate'], { stdio: 'ignore' }).status === 0;
  const withBackports = [...command, '-t', `${codename}-backports`];
  if (isSatisfiable(command) || !isSatisfiable(withBackports)) return command;
  console.log(`To match the libraries that are already from backports:\n  ${withBackports.join(' ')}`);
  return withBackports;
}

export async function installSystemPackages(needs, { yes }) {
  console.log(`Missing: ${needs.map((need) => need.what).join(', ')}.`);
  if (process.platform !== 'linux' || !findProgram('apt-get')) throw new Error(commandsElsewhere(needs));

  const codename = osRelease('VERSION_CODENAME');
  const commands = installCommands(needs, codename);
  const usesBackports = commands.at(-1)?.includes('-t');
  console.log('Installing with:');
  if (usesBackports) console.log(`  (${codename}-backports is added in ${BACKPORTS_FILE}, unless apt has it)`);
  for (const command of [['apt-get', 'update'], ...commands]) console.log(`  ${command.join(' ')}`);
  if (process.getuid?.() !== 0 && !yes) await confirmSudo();

  updateLists();
  if (usesBackports) enableBackports(codename);
  for (const command of commands) asRoot([...madeSatisfiable(command, codename), '-qq']);
}
