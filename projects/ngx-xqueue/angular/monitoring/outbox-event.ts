import type { OutboxEvent } from './events';
import type { OutboxNews } from './outbox-news';
import { textWithoutSecrets, withoutSecrets } from './without-secrets';

export function outboxEventOf({ outcome, entry, status }: OutboxNews): OutboxEvent {
  const { id, method, url, lane, createdAt } = entry;
  const at = Date.now();
  return {
    type: 'outbox',
    at,
    outcome,
    id,
    label: url === undefined ? undefined : `${method} ${withoutSecrets(url)}`,
    lane: textWithoutSecrets(lane),
    age: createdAt === undefined ? undefined : Math.max(0, at - createdAt),
    status: status || undefined,
  };
}
