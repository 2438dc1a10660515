// Type-checks the scripts against the product's sources. They are JavaScript, since they run before anything is built,
// so their parameters need no annotations. tsconfig.json cannot allow that for them alone.
import path from 'node:path';
import ts from 'typescript';
import { root } from './setup/commands.js';

/** The compiler's codes for something that implicitly has the type `any`. */
const IMPLICIT_ANY = [7005, 7006, 7016, 7019, 7022, 7023, 7024, 7031, 7034, 7053];
const NO_MODULE = 2307;

const config = {
  extends: './tsconfig.json',
  compilerOptions: { allowJs: true, checkJs: true, noEmit: true },
  include: ['scripts', 'renderer/**/*.d.ts'],
};
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root, {}, path.join(root, 'scripts.json'));
// AssemblyScript's declarations bring in the globals of that language, whose `console` would hide Node's.
const fileExists = (name) => !name.includes('/node_modules/assemblyscript/') && ts.sys.fileExists(name);
const program = ts.createProgram(fileNames, options, { ...ts.createCompilerHost(options), fileExists });
const errors = fileNames
  .flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)))
  .filter(
    ({ code, file }) => !IMPLICIT_ANY.includes(code) && !(code === NO_MODULE && file?.fileName.endsWith('kernels.js')),
  );

const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
process.stdout.write(ts.formatDiagnostics(errors, host));
if (errors.length > 0) process.exit(1);
