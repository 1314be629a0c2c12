import type { QueueName } from './set-ups';

/** A kind of server, and what the app has to set up for it. */
export interface ServerKind {
  /** Its path under `/api`, and the name of its queue. */
  readonly name: QueueName;
  readonly title: string;
  readonly description: string;
}

export const SERVER_KINDS: readonly ServerKind[] = [
  {
    name: 'told',
    title: 'Has a known limit',
    description: 'The limit is in its manual, and the app gives it to the queue.',
  },
  {
    name: 'headers',
    title: 'Sends headers',
    description: 'The app knows no number: the queue reads the RateLimit headers.',
  },
  {
    name: 'silent',
    title: 'Says nothing',
    description: 'The queue learns the rate from the first refusals, and sends those again.',
  },
  {
    name: 'stricter',
    title: 'Has a stricter endpoint',
    description: 'Its /search allows only 2, and holds up no other request.',
  },
];
