// Checked by the compiler, and never run: code for @xcons/emitter compiles after changing the import.
import {
  type OnCancelWithProperties,
  type QueueAddOptions,
  type RunFunction,
  XCancelable,
  XPriorityQueue,
  XQueue,
  XSimpleSequentialQueue,
  xTimeout,
} from 'ngx-xqueue/core';

const typed = new XQueue<XPriorityQueue, QueueAddOptions>({ queueClass: XPriorityQueue });
(await typed.add(async ({ signal }) => `${signal.aborted}`, { priority: 1 })).toUpperCase();
typed.on('error', (_, task) => typed.add(task));
typed.on('completed', (result, milliseconds) => result.name + milliseconds.toFixed());

interface TenantOptions extends QueueAddOptions {
  tenant?: string;
}
declare class ByTenant {
  size: number;
  enqueue(run: RunFunction, options?: Partial<TenantOptions>): void;
  dequeue(): RunFunction | undefined;
}
new XQueue<ByTenant, TenantOptions>({ queueClass: ByTenant }).add(() => 1, { tenant: 'a' });

(await XSimpleSequentialQueue.create<string>().add(async () => 'a')).toUpperCase();
(await xTimeout(Promise.resolve(1), { milliseconds: 5 })).toFixed();
XCancelable.fn(async (url, onCancel) => (onCancel(() => undefined), fetch(url)))('/a').cancel();
(
  await XCancelable.fn((a: number, b: number, onCancel) => +onCancel.shouldReject + a + b)(1, 2)
).toFixed();
XCancelable.fn((a: 1, b: 2, c: 3, onCancel: OnCancelWithProperties) => [a, b, c, onCancel])(
  1,
  2,
  3,
);

XCancelable.fn<[string], number>((text, onCancel) => text.length + +onCancel.shouldReject)('a');

// @ts-expect-error: the argument has another type
XCancelable.fn((text: string, onCancel) => [text, onCancel])(1);
// @ts-expect-error: there is no such event
typed.on('done', () => undefined);
