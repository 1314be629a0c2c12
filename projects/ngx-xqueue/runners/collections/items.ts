import type { TaskOptions } from '../../queue/task/task';

/** A runner's input: any iterable or async iterable. Items are pulled as there is room for them. */
export type Items<T> = Iterable<T> | AsyncIterable<T>;

/** Does the work for one item. `index` is its place in the input, and `options` has its `signal`. */
export type Mapper<T, R> = (item: T, index: number, options: TaskOptions) => R | PromiseLike<R>;
