// Type-checks the scripts against the product's sources. They are JavaScript, since they run before anything is built,
// so their parameters need no annotations. tsconfig.json cannot allow that for them alone.
import path from 'node:path';
import ts from 'typescript';
import { root } from './setup/commands.js';

/** The compiler's codes for something that implicitly has the type `any`. */
const IMPLICIT_ANY = [7005, 7006, 7016, 7019, 7022, 7023, 7024, 7031, 7034, 7053];

const config = {
  extends: './tsconfig.json',
  compilerOptions: { allowJs: true, checkJs: true, noEmit: true },
  include: ['scripts', 'renderer/**/*.d.ts'],
};
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root, {}, path.join(root, 'scripts.json'));
const program = ts.createProgram(fileNames, options);
const errors = fileNames
  .flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)))
  .filter(({ code }) => !IMPLICIT_ANY.includes(code));

const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
process.stdout.write(ts.formatDiagnostics(errors, host));
if (errors.length > 0) process.exit(1);
