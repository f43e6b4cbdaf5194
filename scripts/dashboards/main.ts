import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { DASHBOARDS } from './all.js';

for (const dashboard of DASHBOARDS) {
  const filepath = fileURLToPath(
    new URL(`../../../config/grafana/dashboards/${dashboard.uid}.json`, import.meta.url),
  );
  writeFileSync(
    filepath,
    await format(JSON.stringify(dashboard), { ...(await resolveConfig(filepath)), filepath }),
  );
}
