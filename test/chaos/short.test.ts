import assert from 'node:assert/strict';
import { test } from 'node:test';
import { needsKafka } from '../support/kafka.ts';
import { FAULT_KINDS, runChaos } from './chaos.ts';

test(
  'one fault of each kind leaves the committed output as it would have been',
  { ...needsKafka(), timeout: 600_000 },
  async () => {
    assert.ok((await runChaos({ seed: 7, faults: FAULT_KINDS })) > 2000);
  },
);
