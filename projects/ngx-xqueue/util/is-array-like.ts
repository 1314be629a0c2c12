/** Whether it is an object with a length. The types of `FileList` say no more without `dom.iterable`. */
export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return (
    typeof value === 'object' && Number.isInteger((value as ArrayLike<unknown> | null)?.length)
  );
}
