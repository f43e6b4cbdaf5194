// One file runs both, so that they share a browser.
import { after, describe } from 'node:test';
import { closeBrowser, needsChromium } from '../support/browser.ts';
import { pageTests } from './page-cases.ts';
import { reportTests } from './report-cases.ts';

after(closeBrowser);
describe('the live page', needsChromium(), pageTests);
describe('the reports', needsChromium(), reportTests);
