import { ɵRankedList } from 'ngx-xqueue/private';
import type { Job } from '../task/job';
import { CustomList } from './custom-list';
import type { Queue, QueueClass } from './queue-class';
import type { WaitingList } from './waiting-list';

export function createWaitingList(
  queueClass: (QueueClass<unknown> & { ɵbuiltIn?: boolean }) | undefined,
): WaitingList {
  return !queueClass || queueClass.ɵbuiltIn
    ? new ɵRankedList<Job>()
    : new CustomList(new queueClass() as Queue);
}
