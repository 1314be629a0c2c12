import { existsSync } from 'node:fs';

/** The optional peers that a new Angular app does not have. */
export const PEERS = ['@opentelemetry/api'];

export const peersIn = ({ folder }) =>
  PEERS.filter((name) => existsSync(`${folder}/node_modules/${name}`));
