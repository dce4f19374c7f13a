// Fetches Debian source packages into the cache, with private APT lists, so that the system's are not touched.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'greenwave-wasm');

function mirrorSourceLists(folder) {
  const parts = '/etc/apt/sources.list.d';
  const lists = ['/etc/apt/sources.list', ...readdirSync(parts).map((name) => join(parts, name))].filter(existsSync);
  lists.forEach((path, index) => {
    const text = readFileSync(path, 'utf8');
    if (!/\/debian\b/.test(text)) return;
    const sources = text.replace(/^Types:.*$/gm, 'Types: deb-src').replace(/^deb /gm, 'deb-src ');
    writeFileSync(join(folder, `${index}.${path.split('.').pop()}`), sources);
  });
}

/** The unpacked folder of a source package. */
export function debianSource(name) {
  const folder = join(cache, 'sources');
  for (const part of ['parts', 'lists/partial', 'apt']) mkdirSync(join(folder, part), { recursive: true });
  const unpacked = () => readdirSync(folder).find((entry) => entry.startsWith(`${name}-`));
  if (!unpacked()) {
    mirrorSourceLists(join(folder, 'parts'));
    const settings = [
      'Etc::SourceList=/dev/null',
      `Etc::SourceParts=${folder}/parts`,
      `State::Lists=${folder}/lists`,
      `Cache=${folder}/apt`,
    ];
    const options = settings.flatMap((setting) => ['-o', `Dir::${setting}`]);
    for (const command of [['update'], ['source', name]])
      execFileSync('apt-get', [...options, ...command], { cwd: folder, stdio: ['ignore', 2, 2] });
  }
  return join(folder, unpacked());
}
