import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE_FOLDER } from '../cache-folder.js';

const POM = fileURLToPath(new URL('../../../scripts/kafka/pom.xml', import.meta.url));
const COPY_GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
const LEAST_JAVA = 17;

function jarFolderOf(pom: string): string {
  return join(
    CACHE_FOLDER,
    `kafka-${createHash('sha256').update(readFileSync(pom)).digest('hex').slice(0, 12)}`,
  );
}

/** What this machine lacks to run a broker, if anything. */
export function missingForKafka(): string | undefined {
  const java = /version "(\d+)/.exec(String(spawnSync('java', ['-version']).stderr));
  if (!(Number(java?.[1]) >= LEAST_JAVA)) return `Java ${LEAST_JAVA} or later is not installed`;
  if (!existsSync(jarFolderOf(POM)) && spawnSync('mvn', ['--version']).status !== 0)
    return 'Maven is not installed';
  return undefined;
}

/** The class path of Kafka and its tools, or of another list of jars. The first call on a machine fetches them. */
export function kafkaClassPath(pom = POM): string {
  const jarFolder = jarFolderOf(pom);
  if (!existsSync(jarFolder)) {
    process.stderr.write(`Fetching Kafka with Maven into ${jarFolder}\n`);
    mkdirSync(CACHE_FOLDER, { recursive: true });
    const draft = mkdtempSync(`${jarFolder}-`);
    try {
      const args = ['-q', '-B', '-f', pom, COPY_GOAL, '-DincludeScope=runtime', `-DoutputDirectory=${draft}`];
      const maven = spawnSync('mvn', args, { encoding: 'utf8' });
      if (maven.status !== 0) throw new Error(`Maven could not fetch Kafka:\n${maven.stdout}${maven.stderr}`);
      // Another process may have been quicker.
      if (!existsSync(jarFolder)) renameSync(draft, jarFolder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(jarFolder, '*');
}
