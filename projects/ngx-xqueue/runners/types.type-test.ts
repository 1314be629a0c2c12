// Checked by the compiler, and never run.
import type { HttpClient } from '@angular/common/http';
import { XQueue } from 'ngx-xqueue/core';
import { injectQueue, type XPriorityQueueService } from 'ngx-xqueue';
import {
  fromCallback,
  xAll,
  xAllSettled,
  XBatch,
  xBatched,
  xMap,
  xMapSettled,
  XQueuer,
  xReduceUntil,
  xStream,
} from 'ngx-xqueue/runners';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Settled<T> = PromiseSettledResult<T>;

/** `is<T>()(value)` compiles only if the value's type is exactly `T`. */
declare function is<T>(): <V>(
  value: V,
  ...mismatch: Same<T, V> extends true ? [] : [never]
) => void;
declare const priorities: XPriorityQueueService;

const count = async () => 1;
const text = () => 'a';

is<[number, string]>()(await xAll([count, text]));
is<[boolean]>()(await xAll([({ signal }) => signal.aborted]));
is<{ a: number; b: string }>()(await xAll({ a: count, b: text }));
is<number[]>()(await xAll([1, 2].map(() => count)));
is<number[]>()(await xAll(new Set([count])));
is<[Settled<number>, Settled<string>]>()(await xAllSettled([count, text]));
is<{ a: Settled<number> }>()(await xAllSettled({ a: count }));

is<string[][]>()(await xMap([1], async (n) => [`${n}`]));
is<string[][]>()(await xMap([1], async (n) => [`${n}`], { collect: 'array', queue: new XQueue() }));
is<string[]>()(await xMap([1], async (n) => [`${n}`], { collect: 'concat', queue: injectQueue() }));
is<string | undefined>()(await xMap([1], text, { collect: 'last', queue: priorities }));
is<Settled<number>[]>()(await xMapSettled('ab', count));

for await (const value of xStream(xStream([1], text), (item) => item.length)) is<number>()(value);
const settled = xStream([1], text, { settled: true });
for await (const value of xStream(settled, (item) => item.length, { settled: true }))
  is<Settled<number>>()(value);

is<string>()(
  await xReduceUntil([count], {
    initial: '',
    merge: (all, n) => all + n.toFixed(),
    condition: (all) => !!all,
  }),
);
is<[number]>()(await xAll([fromCallback<number>((done) => done(null, 1))]));
is<number[]>()(await new XBatch<number>().failFast());
is<number | undefined>()(
  await new XQueuer({ worker: async (item: string) => item.length }).execute(),
);

is<string | undefined>()(await xMap(['a'], text, { collect: 'last', cost: (item) => item.length }));
xStream(settled, text, { settled: true, priority: (item) => item.length });
is<string>()(await xBatched((ids: number[]) => ids.map(text), { cost: (ids) => ids[0] })(1));
is<string>()(
  await xBatched(async (ids: number[]) => ids.map((id) => (id ? text() : new Error())))(1),
);

// @ts-expect-error: the input is a number
xBatched((ids: number[]) => ids)('1');
// @ts-expect-error: a promise is no task
xAll([count()]);
// @ts-expect-error: there is no such mode
xMap([1], text, { collect: 'first' });
// @ts-expect-error: the check can fail
is<number>()(text());

declare const http: HttpClient;
const getText = () => http.get<string>('/');

is<string>()(await new XQueue().add(getText));
is<string>()(await injectQueue().add(getText));
is<string[]>()(await xMap([1], getText));
is<{ text: string; count: number }>()(await xAll({ text: getText, count }));
is<Settled<string>[]>()(await xMapSettled([1], getText));
is<AsyncIterableIterator<string>>()(xStream([1], getText));
is<string>()(await xBatched((ids: number[]) => http.post<string[]>('/', ids))(1));
new XQueuer({ worker: getText, onSuccess: (result) => is<string>()(result) });
