import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Each setting, and the value that it has in an empty environment. */
export async function* settingFacts(folder) {
  const file = join(folder, 'dist/apps/api/src/platform/settings.js');
  const { Settings, settingNames } = await import(pathToFileURL(file));
  const { env, dataDir, auditKeyFile } = new Settings({});
  const fromHere = (path) => relative('.', path).replaceAll('\\', '/');
  const defaults = { ...env, DATA_DIR: fromHere(dataDir), AUDIT_KEY_FILE: fromHere(auditKeyFile) };
  for (const name of settingNames)
    yield [`setting ${name}`, name in defaults ? `default ${JSON.stringify(defaults[name])}` : 'no default'];
}
