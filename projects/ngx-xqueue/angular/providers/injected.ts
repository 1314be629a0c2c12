/** Options, or a function that makes them in the injection context, where it may call `inject`. */
export type Injected<T> = T | (() => T);
