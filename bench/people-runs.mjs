// Runs in the browser.
import '@angular/compiler';
import { enableProdMode } from '@angular/core';
import { SERVERS } from '../projects/ngx-xqueue/http/auto/simulation/servers.spec-helper';
import { sideBySide } from '../projects/ngx-xqueue/http/auto/simulation/side-by-side.spec-helper';

enableProdMode();

export const serverNames = () => Object.keys(SERVERS);

export async function run(server, firstSeed, people, hours) {
  const runs = [];
  for (let i = 0; i < people; i++)
    runs.push(await sideBySide(server, firstSeed + i, hours * 3_600_000));
  return runs;
}
