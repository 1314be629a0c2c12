import type { TaskOptions, TaskReturn } from '../../queue/task/task';

/** A runner's input: an iterable, async or not, or a list such as a `FileList`. It is read lazily. */
export type Items<T> = Iterable<T> | AsyncIterable<T> | ArrayLike<T>;

/** Does the work for one item. `index` is its place in the input, and `options` has its `signal`. */
export type Mapper<T, R> = (item: T, index: number, options: TaskOptions) => TaskReturn<R>;
