// Prints the adapters' names as JSON. `doctor` runs this as a process of its own, since a faulty driver can crash one.
import { listAdapters } from '../../renderer/gpu/adapters.js';
import type { BindingName } from '../../renderer/gpu/binding.js';

process.stdout.write(JSON.stringify(await listAdapters(process.argv[2] as BindingName)), () => process.exit(0));
